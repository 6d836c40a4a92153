include "bee_helpers.mzn";

predicate fzn_count_gt_reif(array [int] of var int: xs, var int: value, var int: n, var bool: b) =
  b <-> n > sum(bee_matches(xs, value));
