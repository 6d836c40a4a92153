include "bee_natives.mzn";

predicate fzn_disjunctive_strict(array [int] of var int: start, array [int] of var int: duration) =
  forall (d in duration) (d >= 0) /\
  if length(start) <= 1 then true else bee_disjunctive_strict(start, duration) endif;
