include "fzn_cumulative_opt.mzn";

predicate fzn_disjunctive_opt(array [int] of var opt int: start, array [int] of var int: duration) =
  forall (d in duration) (d >= 0) /\
  fzn_cumulative_opt(array1d(start), array1d(duration), [1 | d in duration], 1);
