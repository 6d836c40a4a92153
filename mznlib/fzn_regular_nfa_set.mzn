include "bee_natives.mzn";

% A table for each step, in place of an element constraint over sets.
predicate fzn_regular_nfa(array [int] of var int: xs, int: Q, set of int: S,
                          array [int, int] of set of int: d, int: q0, set of int: F) =
  let {
    array [int] of var int: word = array1d(xs);
    array [int] of int: steps =
      [[q, s, next][column] | q in 1..Q, s in S, next in d[q, s], column in 1..3];
    array [0..length(xs)] of var 1..Q: state;
  } in
  state[0] = q0 /\ state[length(xs)] in F /\
  forall (i in 1..length(xs)) (bee_table([state[i - 1], word[i], state[i]], steps));
