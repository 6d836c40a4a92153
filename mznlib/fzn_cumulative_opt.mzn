include "bee_natives.mzn";
include "bee_optional.mzn";

% An absent task demands nothing.
predicate fzn_cumulative_opt(array [int] of var opt int: start, array [int] of var int: duration,
                             array [int] of var int: resource, var int: capacity) =
  if length(start) = 0 then true
  else
    bee_cumulative([bee_start(s) | s in start], duration,
                   [resource[i] * occurs(start[i]) | i in index_set(start)], capacity)
  endif;
