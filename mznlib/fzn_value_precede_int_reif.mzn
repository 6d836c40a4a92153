predicate fzn_value_precede_int_reif(int: before, int: after, array [int] of var int: xs,
                                     var bool: b) =
  let {
    array [int] of var int: row = array1d(xs);
    array [0..length(xs)] of var bool: seen;
  } in
  not seen[0] /\
  forall (i in index_set(row)) (seen[i] = (seen[i - 1] \/ row[i] = before)) /\
  (b <-> forall (i in index_set(row)) (row[i] = after -> seen[i - 1]));
