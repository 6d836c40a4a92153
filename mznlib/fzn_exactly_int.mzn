include "bee_helpers.mzn";

predicate fzn_exactly_int(int: n, array [int] of var int: xs, int: value) =
  sum(bee_matches(xs, value)) = n;
