include "bee_natives.mzn";

% A value that is repeated would have to precede itself, so neither it nor any later one can occur.
predicate fzn_value_precede_chain_int(array [int] of int: order, array [int] of var int: xs) =
  let {
    array [int] of int: chain = array1d(order);
    set of int: repeated = {i | i, j in index_set(chain) where i < j /\ chain[i] = chain[j]};
    int: usable = min(repeated union {length(chain) + 1}) - 1;
  } in
  forall (x in xs, i in usable + 1..length(chain)) (x != chain[i]) /\
  if usable <= 1 \/ length(xs) = 0 then true
  else bee_value_precede_chain([chain[i] | i in 1..usable], xs) endif;
