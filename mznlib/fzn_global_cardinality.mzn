include "bee_helpers.mzn";

% The total is implied, but clause learning is slow to find it.
predicate fzn_global_cardinality(array [int] of var int: xs, array [int] of int: cover,
                                 array [int] of var int: count) =
  let { array [int] of var int: distinct = [count[i] | i in bee_firsts(cover)] } in
  forall (i in index_set(cover)) (count[i] = sum(bee_matches(xs, cover[i]))) /\
  if bee_confined(xs, array2set(cover)) then sum(distinct) = length(xs)
  else sum(distinct) <= length(xs) endif;
