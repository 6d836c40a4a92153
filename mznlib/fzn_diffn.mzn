include "bee_natives.mzn";

predicate fzn_diffn(array [int] of var int: x, array [int] of var int: y,
                    array [int] of var int: dx, array [int] of var int: dy) =
  if length(x) <= 1 then true else bee_diffn(x, y, dx, dy) endif;
