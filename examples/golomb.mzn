% The shortest ruler on which no two pairs of marks are the same distance apart.
% Eight marks take a moment, and twelve are a long run: -D marks=12
include "all_different.mzn";

int: marks;
array [1..marks] of var 0..marks * marks: mark;

constraint mark[1] = 0;
constraint forall (i in 2..marks) (mark[i - 1] < mark[i]);
constraint all_different([mark[j] - mark[i] | i, j in 1..marks where i < j]);
constraint symmetry_breaking_constraint(mark[2] - mark[1] < mark[marks] - mark[marks - 1]);

solve :: int_search(mark, input_order, indomain_min) minimize mark[marks];
