include "all_different.mzn";
include "arg_max.mzn";
include "bee_helpers.mzn";

% A permutation whose cycle through the first used node is as long as there are used nodes.
predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) = 0 then b
  else
    let {
      array [int] of var bool: used = array1d(index_set(xs), [xs[i] != i | i in index_set(xs)]);
      array [int] of var int: walk = bee_walk(xs, arg_max(used));
      var int: size = sum(used);
    } in
    b <-> forall (x in xs) (x in index_set(xs)) /\ all_different(xs) /\
          forall (step in 1..length(xs) - 1) (step < size -> walk[step] != walk[0])
  endif;
