predicate fzn_table_bool_reif(array [int] of var bool: xs, array [int, int] of bool: tuples,
                              var bool: b) =
  let { array [int] of bool: cells = array1d(tuples) } in
  b <-> exists (row in 0..card(index_set_1of2(tuples)) - 1) (
    forall (i in 1..length(xs)) (array1d(xs)[i] = cells[row * length(xs) + i])
  );
