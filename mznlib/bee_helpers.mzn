% Pieces that several decompositions share.

% A 0/1 term for each x, so that a count is compared as a sum and gets no integer of its own.
% Written as a generator call, MiniZinc would turn that comparison back into a count global.
function array [int] of var int: bee_matches(array [int] of var int: xs, var int: value) =
  [bool2int(x = value) | x in xs];

% The positions at which a value appears for the first time.
function set of int: bee_firsts(array [int] of int: values) =
  {i | i in index_set(values)
     where forall (j in index_set(values) where j < i) (values[j] != values[i])};

% Whether the domains alone keep every x within these values.
test bee_confined(array [int] of var int: xs, set of int: values) =
  forall (x in xs) (if has_bounds(x) then dom(x) subset values else false endif);

% The nodes visited from `start`, by step. A successor that is no node counts as the first node.
function array [int] of var int: bee_walk(array [int] of var int: successors, var int: start) =
  let {
    set of int: nodes = index_set(successors);
    array [nodes] of var nodes: next =
      array1d(nodes, [if s in nodes then s else min(nodes) endif | s in successors]);
    array [0..card(nodes)] of var nodes: walk;
    constraint walk[0] = start;
    constraint forall (step in 1..card(nodes)) (walk[step] = next[walk[step - 1]]);
  } in walk;

% Bounds a sum without giving it an integer.
predicate bee_between(int: low, array [int] of var int: terms, int: high) =
  if low = high then sum(terms) = low else low <= sum(terms) /\ sum(terms) <= high endif;

% A 0/1 term for each distinct value: one a possible value, or, where domains are too wide
% for a literal a value, one for each x that differs from all before it.
function array [int] of var int: bee_distinct(array [int] of var int: xs) =
  if length(xs) = 0 then []
  elseif forall (x in xs) (if has_bounds(x) then card(dom(x)) <= 5000 else false endif) then
    [bool2int(exists (x in xs where v in dom(x)) (x = v)) | v in dom_array(xs)]
  else
    [bool2int(forall (j in index_set(xs) where j < i) (xs[j] != xs[i])) | i in index_set(xs)]
  endif;

% A sum for each window. Running totals would be integers as wide as the whole sequence.
predicate bee_windows(int: low, int: up, int: window_size, array [int] of var int: xs) =
  let { array [int] of var int: row = array1d(xs) } in
  forall (first in 1..length(xs) - window_size + 1) (
    bee_between(low, [row[i] | i in first..first + window_size - 1], up)
  );

% The position of the first condition that holds, counted from 1. The last one always does.
% As an element on it, a conditional is bounded by its branches before any is chosen.
function var int: bee_branch(array [int] of var bool: conditions) :: promise_total =
  let { array [int] of var bool: cs = array1d(conditions) } in
  if length(cs) = 2 then 2 - bool2int(cs[1])
  else
    let {
      var 1..length(cs): branch;
      constraint forall (i in 1..length(cs) - 1) (branch <= i <-> (branch <= i - 1 \/ cs[i]));
    } in branch
  endif;
