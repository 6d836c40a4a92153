% Two copies of each of 1..n in a row, with k others between the copies of k.
% There is a solution only if n leaves 0 or 3 when divided by four.
include "all_different.mzn";

int: n;
array[1..n] of var 1..2 * n: first;

constraint forall(k in 1..n)(first[k] + k + 1 <= 2 * n);
constraint all_different(first ++ [first[k] + k + 1 | k in 1..n]);

solve :: int_search(first, first_fail, indomain_min) satisfy;
