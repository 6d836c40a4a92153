% A sum for each value, in place of an intersection for each pair of sets.
predicate fzn_partition_set(array [int] of var set of int: sets, set of int: universe) =
  forall (v in universe union array_union([ub(s) | s in sets])) (
    sum ([bool2int(bee_members(s, {v})[1]) | s in sets]) = bool2int(v in universe)
  );
