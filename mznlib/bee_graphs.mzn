% Graph globals as clauses on edges, in place of parents and distances looked up by element.
% ns and es say which nodes and edges are chosen.

predicate bee_acyclic(array [int] of int: from, array [int] of int: to, set of int: nodes,
                      array [int] of var bool: es) =
  let { array [nodes] of var 1..card(nodes): rank } in
  forall (e in index_set(es)) (es[e] -> rank[from[e]] < rank[to[e]]);

% Both ends of every chosen edge are chosen.
predicate bee_joins_chosen(array [int] of int: from, array [int] of int: to,
                           array [int] of var bool: ns, array [int] of var bool: es) =
  forall (e in index_set(es)) ((es[e] -> ns[from[e]]) /\ (es[e] -> ns[to[e]]));

% Without cycles, one edge into each chosen node but the root leads back to the root.
predicate bee_tree(array [int] of int: from, array [int] of int: to, var int: root,
                   array [int] of var bool: ns, array [int] of var bool: es) =
  ns[root] /\ bee_joins_chosen(from, to, ns, es) /\ bee_acyclic(from, to, index_set(ns), es) /\
  forall (n in index_set(ns)) (
    sum (e in index_set(es) where to[e] = n) (es[e]) + (root = n) = ns[n]
  );

predicate bee_reachable(array [int] of int: from, array [int] of int: to, var int: root,
                        array [int] of var bool: ns, array [int] of var bool: es) =
  let { array [index_set(es)] of var bool: followed } in
  ns[root] /\ bee_joins_chosen(from, to, ns, es) /\
  forall (e in index_set(es)) (followed[e] -> es[e]) /\
  bee_acyclic(from, to, index_set(ns), followed) /\
  forall (n in index_set(ns)) (
    ns[n] -> root = n \/ exists (e in index_set(es) where to[e] = n) (followed[e])
  );
