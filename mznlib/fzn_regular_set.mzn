include "bee_natives.mzn";

% S indexes the columns of d, so it has no holes.
predicate fzn_regular_set(array [int] of var int: xs, int: Q, set of int: S,
                          array [int, int] of int: d, int: q0, set of int: F) =
  if length(xs) = 0 then q0 in F else bee_regular(xs, min(S), card(S), array1d(d), q0, F) endif;

% The standard library declares this overload, and fails unless it has a body.
predicate fzn_regular(array [int] of var int: xs, int: Q, set of int: S, array [int, int] of int: d,
                      int: q0, set of int: F) =
  fzn_regular_set(xs, Q, S, d, q0, F);
