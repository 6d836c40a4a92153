include "bee_graphs.mzn";

predicate fzn_dreachable(array [int] of int: from, array [int] of int: to, var int: root,
                         array [int] of var bool: ns, array [int] of var bool: es) =
  bee_reachable(from, to, root, ns, es);
