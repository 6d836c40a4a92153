include "bee_natives.mzn";

predicate fzn_circuit(array [int] of var int: xs) =
  if length(xs) <= 1 then length(xs) = 0
  else forall (x in xs) (x in index_set(xs)) /\ bee_circuit(xs, min(index_set(xs))) endif;
