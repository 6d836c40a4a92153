include "bee_natives.mzn";

predicate fzn_seq_precede_chain_int(array [int] of var int: xs) =
  let { array [int] of var int: row = array1d(xs) } in
  forall (i in index_set(row)) (row[i] <= i) /\
  if length(row) <= 1 then true
  else
    let {
      int: last = max (i in index_set(row)) (if has_bounds(row[i]) then ub(row[i]) else i endif);
    } in
    if last <= 1 then true
    else bee_value_precede_chain([v | v in 1..min(last, length(row))], row) endif
  endif;
