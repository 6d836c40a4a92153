include "bee_natives.mzn";

predicate fzn_lex_lesseq_bool_reif(array [int] of var bool: xs, array [int] of var bool: ys,
                                   var bool: c) =
  bee_lex_lesseq_reif(xs, ys, c);
