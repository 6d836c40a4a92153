include "bee_optional.mzn";

predicate fzn_span(var opt int: whole, var int: extent, array [int] of var opt int: start,
                   array [int] of var int: duration) =
  bee_span(whole, extent, start, duration);
