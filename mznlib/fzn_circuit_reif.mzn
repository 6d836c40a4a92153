include "bee_helpers.mzn";

predicate fzn_circuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) <= 1 then b = (length(xs) = 0)
  else
    let {
      int: first = min(index_set(xs));
      array [int] of var int: walk = bee_walk(xs, first);
    } in
    b <-> forall (x in xs) (x in index_set(xs)) /\ walk[length(xs)] = first /\
          forall (step in 1..length(xs) - 1) (walk[step] != first)
  endif;
