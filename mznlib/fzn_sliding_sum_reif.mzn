include "bee_helpers.mzn";

predicate fzn_sliding_sum_reif(int: low, int: up, int: window_size, array [int] of var int: xs,
                               var bool: b) =
  b <-> bee_windows(low, up, window_size, xs);
