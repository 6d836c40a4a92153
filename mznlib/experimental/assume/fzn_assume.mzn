include "bee_natives.mzn";

predicate fzn_assume(array [int] of var bool: b) =
  if length(b) = 0 then true else bee_assume(b) endif;
