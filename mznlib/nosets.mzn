% Set variables as one Boolean for each possible member. This file replaces the standard one,
% which costs a set's whole span, and in MiniZinc 2.10 misorders the empty set.

include "bee_natives.mzn";

% Representation

function var set of int: bee_set_of(array [int] of var int: values,
                                    array [int] of var bool: bits) :: output_only;
function set of int: bee_set_of(array [int] of int: values, array [int] of bool: bits) =
  {values[i] | i in index_set(values) where bits[i]};

% The next two rely on MiniZinc giving the same array for the same call. It does so only for a
% result of variables, and while something uses that array, as the reverse map does.

% The values that a set could hold when it got its Booleans. Its domain may shrink later.
function array [int] of var int: bee_values(var set of int: s) :: promise_total = [v | v in ub(s)];

% A Boolean for each of them. From here on MiniZinc prints the set from these, and posts any
% change to the set as a constraint.
function array [int] of var bool: bee_bits(var set of int: s) :: promise_total =
  let {
    array [int] of var int: values = bee_values(s);
    array [index_set(values)] of var bool: bits;
    constraint (s = bee_set_of(values, bits)) :: is_reverse_map;
  } in bits;

predicate mzn_reverse_map_var(var set of int: s) =
  let { array [int] of var bool: bits = bee_members(s, {}) } in true;

% Whether each of the values is in the set. These come in an array, because equating the
% remembered result of a Boolean function can make MiniZinc fix variables wrongly.
function array [int] of var bool: bee_members(var set of int: s, set of int: values)
    :: promise_total =
  if is_fixed(s) then [v in fix(s) | v in values]
  else
    let {
      array [int] of var bool: bits = bee_bits(s);
      array [int] of var int: first_values = bee_values(s);
      set of int: universe =
        if card(ub(s)) = length(bits) then ub(s) else {fix(v) | v in first_values} endif;
      constraint assert(card(universe) = length(bits), "a set variable has lost its Booleans");
    } in
    [if v in universe then bits[card(universe intersect min(universe)..v)] else false endif
     | v in values]
  endif;

% Membership and size

predicate bee_contains(var set of int: s, var int: x) =
  if is_fixed(s) then x in fix(s)
  elseif is_fixed(x) then bee_members(s, {fix(x)})[1]
  elseif ub(s) = {} then false
  elseif max(ub(s)) - min(ub(s)) < 2 * card(ub(s)) then set2bools(s)[x]
  else
    let { set of int: values = ub(s); array [int] of var bool: in_s = bee_members(s, values) } in
    exists (i in index_set(in_s)) (x = values[i] /\ in_s[i])
  endif;

predicate set_in(var int: x, var set of int: s) = x in ub(s) /\ bee_contains(s, x);
predicate set_in_reif(var int: x, var set of int: s, var bool: b) = b <-> bee_contains(s, x);

predicate set_card(var set of int: s, var int: n) =
  if is_fixed(s) then n = card(fix(s))
  else bool_lin_eq([1 | v in ub(s)], bee_members(s, ub(s)), n) endif;

% Comparisons. A constant set is never listed, but for an order.

predicate bee_subset(var set of int: s, var set of int: t) =
  if lb(s) subset ub(t) then
    let {
      set of int: values = ub(s) diff lb(t);
      array [int] of var bool: in_s = bee_members(s, values);
      array [int] of var bool: in_t = bee_members(t, values);
    } in forall (i in index_set(in_s)) (in_s[i] -> in_t[i])
  else false endif;

predicate bee_same(var set of int: s, var set of int: t) =
  if lb(s) subset ub(t) /\ lb(t) subset ub(s) then
    let {
      set of int: values = (ub(s) union ub(t)) diff (lb(s) intersect lb(t));
      array [int] of var bool: in_s = bee_members(s, values);
      array [int] of var bool: in_t = bee_members(t, values);
    } in forall (i in index_set(in_s)) (in_s[i] = in_t[i])
  else false endif;

% Sets are ordered as the lists of their members, and so as these words: for each value, whether
% the list goes on that far, and then whether it passes over the value.
function array [int] of var bool: bee_word(var set of int: s, set of int: values)
    :: promise_total =
  let {
    array [int] of var bool: members = bee_members(s, values);
    array [1..card(values) + 1] of var bool: more;
    constraint not more[card(values) + 1];
    constraint forall (i in 1..card(values)) (more[i] = (members[i] \/ more[i + 1]));
  } in [[more[i], not members[i]][letter] | i in 1..card(values), letter in 1..2];

predicate bee_before(var set of int: s, var set of int: t) =
  let { set of int: values = ub(s) union ub(t) } in
  if values = {} then false else bee_lex_less(bee_word(s, values), bee_word(t, values)) endif;

predicate set_eq(var set of int: s, var set of int: t) =
  if has_ub_set(s) /\ has_ub_set(t) then bee_same(s, t)
  elseif has_ub_set(t) then s subset ub(t) /\ bee_same(s, t)
  elseif has_ub_set(s) then set_eq(t, s)
  else abort("a set variable needs a finite upper bound") endif;
predicate set_ne(var set of int: s, var set of int: t) = not bee_same(s, t);
predicate set_subset(var set of int: s, var set of int: t) = bee_subset(s, t);
predicate set_superset(var set of int: s, var set of int: t) = bee_subset(t, s);
predicate set_lt(var set of int: s, var set of int: t) = bee_before(s, t);
predicate set_le(var set of int: s, var set of int: t) = not bee_before(t, s);

predicate set_eq_reif(var set of int: s, var set of int: t, var bool: b) = b <-> bee_same(s, t);
predicate set_ne_reif(var set of int: s, var set of int: t, var bool: b) = b xor bee_same(s, t);
predicate set_subset_reif(var set of int: s, var set of int: t, var bool: b) =
  b <-> bee_subset(s, t);
predicate set_superset_reif(var set of int: s, var set of int: t, var bool: b) =
  b <-> bee_subset(t, s);
predicate set_lt_reif(var set of int: s, var set of int: t, var bool: b) = b <-> bee_before(s, t);
predicate set_le_reif(var set of int: s, var set of int: t, var bool: b) = b xor bee_before(t, s);

% Operations

% The set of those values whose Booleans are true.
function var set of int: bee_set(set of int: values, array [int] of var bool: members)
    :: promise_total =
  if values = {} then {}
  else
    let {
      var set of values: s;
      array [int] of var bool: own = bee_members(s, values);
      constraint forall (i in index_set(own)) (own[i] = members[i]);
    } in s
  endif;

function var set of int: set_union(var set of int: s, var set of int: t) :: promise_total =
  let {
    set of int: values = ub(s) union ub(t);
    array [int] of var bool: in_s = bee_members(s, values);
    array [int] of var bool: in_t = bee_members(t, values);
  } in bee_set(values, [in_s[i] \/ in_t[i] | i in index_set(in_s)]);

function var set of int: set_intersect(var set of int: s, var set of int: t) :: promise_total =
  let {
    set of int: values = ub(s) intersect ub(t);
    array [int] of var bool: in_s = bee_members(s, values);
    array [int] of var bool: in_t = bee_members(t, values);
  } in bee_set(values, [in_s[i] /\ in_t[i] | i in index_set(in_s)]);

function var set of int: set_diff(var set of int: s, var set of int: t) :: promise_total =
  let {
    set of int: values = ub(s) diff lb(t);
    array [int] of var bool: in_s = bee_members(s, values);
    array [int] of var bool: in_t = bee_members(t, values);
  } in bee_set(values, [in_s[i] /\ not in_t[i] | i in index_set(in_s)]);

function var set of int: set_symdiff(var set of int: s, var set of int: t) :: promise_total =
  let {
    set of int: values = ub(s) union ub(t);
    array [int] of var bool: in_s = bee_members(s, values);
    array [int] of var bool: in_t = bee_members(t, values);
  } in bee_set(values, [in_s[i] xor in_t[i] | i in index_set(in_s)]);

predicate set_union(var set of int: s, var set of int: t, var set of int: r) =
  r = set_union(s, t);
predicate set_intersect(var set of int: s, var set of int: t, var set of int: r) =
  r = set_intersect(s, t);
predicate set_diff(var set of int: s, var set of int: t, var set of int: r) =
  r = set_diff(s, t);
predicate set_symdiff(var set of int: s, var set of int: t, var set of int: r) =
  r = set_symdiff(s, t);

predicate bee_set_element(var int: i, array [int] of var set of int: sets, var set of int: s) =
  i in index_set(sets) /\
  let {
    set of int: values =
      ub(s) union array_union([ub(sets[k]) | k in dom(i) intersect index_set(sets)]);
    array [int] of var bool: in_s = bee_members(s, values);
    array [int, int] of var bool: in_each = array2d(
      index_set(sets), index_set(in_s), [member | t in sets, member in bee_members(t, values)]
    );
  } in forall (v in index_set(in_s)) (in_s[v] = in_each[i, v]);

predicate array_set_element(var int: i, array [int] of set of int: sets, var set of int: s) =
  bee_set_element(i, array1d(sets), s);
predicate array_var_set_element(var int: i, array [int] of var set of int: sets,
                                var set of int: s) =
  bee_set_element(i, array1d(sets), s);

% Annotations

% Stands beside a search on sets that is only approximated, so that a fixed search warns of it.
annotation bee_approximated(string: name);

% `indomain_` first puts a value in the set, and `outdomain_` first leaves it out.
annotation set_search(array [int] of var set of int: sets, ann: select, ann: choice, ann: explore) =
  let {
    bool: descending = choice = indomain_max \/ choice = outdomain_max;
    bool: excluding = choice = outdomain_min \/ choice = outdomain_max;
    bool: exact = (select = input_order \/ length(sets) < 2)
                  /\ (descending \/ excluding \/ choice = indomain_min \/ choice = indomain);
  } in seq_search([
    let { array [int] of var bool: members = bee_members(s, ub(s)) } in
    bool_search(if descending then reverse(members) else members endif, input_order,
                if excluding then indomain_min else indomain_max endif, explore)
    | s in sets
  ] ++ if exact then [] else [bee_approximated("set_search")] endif);

annotation warm_start(array [int] of var set of int: sets, array [int] of set of int: values) =
  warm_start_array([
    let { var set of int: s = array1d(sets)[i] } in
    warm_start(bee_members(s, ub(s)), [v in array1d(values)[i] | v in ub(s)])
    | i in 1..min(length(sets), length(values))
  ]);

% The standard file's functions that models call. Their arrays are indexed by value.

function set of int: bee_hull(set of int: values) =
  if values = {} then {} else min(values)..max(values) endif;

function array [int] of bool: set2bools(set of int: s, set of int: values) =
  array1d(bee_hull(values), [v in s | v in bee_hull(values)]);
function array [int] of bool: set2bools(set of int: s) = set2bools(s, s);
function array [int] of var bool: set2bools(var set of int: s, set of int: values)
    :: promise_total =
  array1d(bee_hull(values), bee_members(s, bee_hull(values)));
function array [int] of var bool: set2bools(var set of int: s) :: promise_total =
  set2bools(s, ub(s));
function array [int] of var bool: setarray2bools(array [int] of var set of int: sets) =
  [member | s in sets, member in set2bools(s)];
