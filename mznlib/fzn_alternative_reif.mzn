include "bee_optional.mzn";

predicate fzn_alternative_reif(var opt int: whole, var int: extent,
                               array [int] of var opt int: start,
                               array [int] of var int: duration, var bool: b) =
  b <-> bee_one_option(whole, extent, start, duration) /\
        forall (s in start) (occurs(s) -> bee_start(s) = bee_start(whole));
