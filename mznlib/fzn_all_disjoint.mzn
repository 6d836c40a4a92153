% A sum for each value, in place of an intersection for each pair of sets.
predicate fzn_all_disjoint(array [int] of var set of int: sets) =
  forall (v in array_union([ub(s) | s in sets])) (
    sum ([bool2int(bee_members(s, {v})[1]) | s in sets]) <= 1
  );
