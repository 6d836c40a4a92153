% Neighbours are enough.
predicate fzn_all_equal_int_reif(array [int] of var int: xs, var bool: b) =
  b <-> forall (i in index_set(xs) where i + 1 in index_set(xs)) (xs[i] = xs[i + 1]);
