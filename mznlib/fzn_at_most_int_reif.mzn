include "bee_helpers.mzn";

predicate fzn_at_most_int_reif(int: n, array [int] of var int: xs, int: value, var bool: b) =
  b <-> sum(bee_matches(xs, value)) <= n;
