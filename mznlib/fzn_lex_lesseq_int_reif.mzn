include "bee_natives.mzn";

predicate fzn_lex_lesseq_int_reif(array [int] of var int: xs, array [int] of var int: ys,
                                  var bool: c) =
  bee_lex_lesseq_reif(xs, ys, c);
