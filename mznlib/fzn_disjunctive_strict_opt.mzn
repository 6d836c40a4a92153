include "fzn_disjunctive_opt.mzn";

% A resource does not see a task of no length, so each is kept out of the others separately.
predicate fzn_disjunctive_strict_opt(array [int] of var opt int: start,
                                     array [int] of var int: duration) =
  fzn_disjunctive_opt(start, duration) /\
  forall (i in index_set(start) where lb(duration[i]) <= 0, j in index_set(start) where i != j) (
    absent(start[i]) \/ absent(start[j]) \/ duration[i] > 0 \/
    bee_start(start[i]) <= bee_start(start[j]) \/
    bee_start(start[j]) + duration[j] <= bee_start(start[i])
  );
