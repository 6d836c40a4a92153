% The most valuable choice of items that fits two capacities, and holds no pair that clashes.
int: items;
array[1..items] of int: value;
array[1..2, 1..items] of int: size;
array[int, 1..2] of 1..items: clash;

array[1..items] of var bool: taken;

constraint forall(d in 1..2)(
  sum(i in 1..items)(size[d, i] * taken[i]) <= sum(size[d, ..]) div 3
);
constraint forall(c in index_set_1of2(clash))(not (taken[clash[c, 1]] /\ taken[clash[c, 2]]));

solve :: bool_search(taken, input_order, indomain_max)
  maximize sum(i in 1..items)(value[i] * taken[i]);
