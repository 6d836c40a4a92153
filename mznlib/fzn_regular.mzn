include "bee_natives.mzn";

predicate fzn_regular(array [int] of var int: xs, int: Q, int: S, array [int, int] of int: d,
                      int: q0, set of int: F) =
  if length(xs) = 0 then q0 in F else bee_regular(xs, 1, S, array1d(d), q0, F) endif;
