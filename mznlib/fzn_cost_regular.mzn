include "bee_natives.mzn";

% A table for each step and one sum, in place of running totals.
predicate fzn_cost_regular(array [int] of var int: xs, int: Q, int: S, array [int, int] of int: d,
                           int: q0, set of int: F, array [int, int] of int: cost,
                           var int: total_cost) =
  let {
    array [int] of var int: word = array1d(xs);
    array [int] of int: steps =
      [[q, s, d[q, s], cost[q, s]][column]
       | q in 1..Q, s in 1..S where d[q, s] > 0, column in 1..4];
    array [0..length(xs)] of var 1..Q: state;
    array [1..length(xs)] of var array2set(array1d(cost)): paid;
  } in
  state[0] = q0 /\ state[length(xs)] in F /\ total_cost = sum(paid) /\
  forall (i in 1..length(xs)) (bee_table([state[i - 1], word[i], state[i], paid[i]], steps));
