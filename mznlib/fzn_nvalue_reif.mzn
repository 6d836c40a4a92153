include "bee_helpers.mzn";

predicate fzn_nvalue_reif(var int: n, array [int] of var int: xs, var bool: b) =
  b <-> n = sum(bee_distinct(xs));
