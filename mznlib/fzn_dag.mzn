include "bee_graphs.mzn";

% As in the standard library, only the head of a chosen edge has to be chosen.
predicate fzn_dag(array [int] of int: from, array [int] of int: to, array [int] of var bool: ns,
                  array [int] of var bool: es) =
  forall (e in index_set(es)) (es[e] -> ns[to[e]]) /\ bee_acyclic(from, to, index_set(ns), es);
