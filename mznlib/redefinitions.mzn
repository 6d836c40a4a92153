% MiniZinc includes this file in every model.

% A set variable becomes one Boolean for each possible member.
include "nosets.mzn";

% On the solve item: split the search into cubes on these variables.
annotation bee_split(array [int] of var int: xs);

% Without this overload, nosets.mzn would spell out a constant set value by value, however large.
predicate set_in_imp(var int: x, set of int: s, var bool: b) = set_in_reif(x, s, b);

% nosets.mzn has these only as functions, but a model may call the predicates.
predicate set_union(var set of int: s, var set of int: t, var set of int: r) =
  r = set_union(s, t);
predicate set_intersect(var set of int: s, var set of int: t, var set of int: r) =
  r = set_intersect(s, t);
predicate set_diff(var set of int: s, var set of int: t, var set of int: r) =
  r = set_diff(s, t);
predicate set_symdiff(var set of int: s, var set of int: t, var set of int: r) =
  r = set_symdiff(s, t);
