include "bee_natives.mzn";

% Runs the automaton on any word at all, with 0 as a state that is never left.
predicate fzn_regular_set_reif(array [int] of var int: xs, int: Q, set of int: S,
                               array [int, int] of int: d, int: q0, set of int: F, var bool: b) =
  let {
    int: foreign = min(S) - 1;
    array [int] of var int: word = [if x in S then x else foreign endif | x in xs];
    array [int] of int: steps = [
      [q, s, if q = 0 \/ s = foreign then 0 else d[q, s] endif][column]
      | q in 0..Q, s in foreign..max(S), column in 1..3
    ];
    array [0..length(xs)] of var 0..Q: state;
  } in
  state[0] = q0 /\
  forall (i in 1..length(xs)) (bee_table([state[i - 1], word[i], state[i]], steps)) /\
  (b <-> state[length(xs)] in F);

predicate fzn_regular_reif(array [int] of var int: xs, int: Q, set of int: S,
                           array [int, int] of int: d, int: q0, set of int: F, var bool: b) =
  fzn_regular_set_reif(xs, Q, S, d, q0, F, b);
