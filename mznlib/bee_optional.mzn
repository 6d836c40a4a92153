% Optional tasks, on their plain start variables. The standard decompositions add optional
% integers, whose domains have a hole above 0 and so are written value by value.

% The start of a task that occurs. An absent task's is 0, unless mzn_absent_zero is off.
function var int: bee_start(var opt int: start) =
  if is_fixed(start) then fix(start) default 0 else deopt(start) endif;

predicate bee_span(var opt int: whole, var int: extent, array [int] of var opt int: start,
                   array [int] of var int: duration) =
  (occurs(whole) <-> exists (s in start) (occurs(s))) /\ (absent(whole) -> extent = 0) /\
  if length(start) = 0 then true
  else
    let {
      int: latest = max (s in start) (ub(bee_start(s)));
      int: earliest = min (i in index_set(start)) (lb(bee_start(start[i])) + lb(duration[i]));
      var int: first = min (s in start) (if occurs(s) then bee_start(s) else latest endif);
      var int: last = max (i in index_set(start)) (
        if occurs(start[i]) then bee_start(start[i]) + duration[i] else earliest endif
      );
    } in
    occurs(whole) -> bee_start(whole) = first /\ extent = last - first
  endif;

% What `alternative` says of all but the starts.
predicate bee_one_option(var opt int: whole, var int: extent, array [int] of var opt int: start,
                         array [int] of var int: duration) =
  sum (s in start) (occurs(s)) = occurs(whole) /\
  extent = sum (i in index_set(start)) (occurs(start[i]) * duration[i]);
