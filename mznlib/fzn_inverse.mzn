include "bee_natives.mzn";

predicate fzn_inverse(array [int] of var int: f, array [int] of var int: invf) =
  if length(f) != length(invf) then false
  elseif length(f) = 0 then true
  else
    forall (x in f) (x in index_set(invf)) /\
    forall (x in invf) (x in index_set(f)) /\
    bee_inverse(f, min(index_set(f)), invf, min(index_set(invf)))
  endif;
