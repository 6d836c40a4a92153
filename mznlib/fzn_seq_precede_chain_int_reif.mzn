include "fzn_value_precede_chain_int.mzn";
include "fzn_value_precede_chain_int_reif.mzn";

predicate fzn_seq_precede_chain_int_reif(array [int] of var int: xs, var bool: b) =
  b <-> forall (x in xs) (x <= length(xs)) /\
        fzn_value_precede_chain_int([v | v in 1..length(xs)], xs);
