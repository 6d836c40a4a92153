include "bee_helpers.mzn";

predicate fzn_at_least_int(int: n, array [int] of var int: xs, int: value) =
  sum(bee_matches(xs, value)) >= n;
