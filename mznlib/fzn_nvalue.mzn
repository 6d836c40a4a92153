include "bee_helpers.mzn";

predicate fzn_nvalue(var int: n, array [int] of var int: xs) =
  n >= min(1, length(xs)) /\ n <= length(xs) /\ n = sum(bee_distinct(xs));
