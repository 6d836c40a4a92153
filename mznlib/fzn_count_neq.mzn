include "bee_helpers.mzn";

predicate fzn_count_neq(array [int] of var int: xs, var int: value, var int: n) =
  n != sum(bee_matches(xs, value));
