include "bee_helpers.mzn";

predicate fzn_if_then_else_int(array [int] of var bool: c, array [int] of int: x, var int: y) =
  y = array1d(x)[bee_branch(c)];
