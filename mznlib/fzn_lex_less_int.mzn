include "bee_natives.mzn";

predicate fzn_lex_less_int(array [int] of var int: xs, array [int] of var int: ys) =
  bee_lex_less(xs, ys);
