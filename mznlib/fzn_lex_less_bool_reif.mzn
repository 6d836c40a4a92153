include "bee_natives.mzn";

predicate fzn_lex_less_bool_reif(array [int] of var bool: xs, array [int] of var bool: ys,
                                 var bool: c) =
  bee_lex_less_reif(xs, ys, c);
