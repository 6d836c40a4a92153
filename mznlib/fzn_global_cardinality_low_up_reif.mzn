include "bee_helpers.mzn";

predicate fzn_global_cardinality_low_up_reif(array [int] of var int: xs, array [int] of int: cover,
                                             array [int] of int: lower_bound,
                                             array [int] of int: upper_bound, var bool: b) =
  b <-> forall (i in index_set(cover)) (
    bee_between(lower_bound[i], bee_matches(xs, cover[i]), upper_bound[i])
  );
