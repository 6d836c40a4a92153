include "bee_natives.mzn";

predicate fzn_all_different_int(array [int] of var int: xs) =
  if length(xs) <= 1 then true else bee_all_different(xs) endif;
