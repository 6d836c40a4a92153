include "bee_natives.mzn";

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) =
  if length(xs) <= 1 then true else bee_all_different_except(xs, except) endif;
