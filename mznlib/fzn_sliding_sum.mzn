include "bee_helpers.mzn";

predicate fzn_sliding_sum(int: low, int: up, int: window_size, array [int] of var int: xs) =
  bee_windows(low, up, window_size, xs);
