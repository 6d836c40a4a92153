include "bee_natives.mzn";

% A table for each level and one sum, in place of two path lengths for every node.
predicate fzn_cost_mdd(array [int] of var int: xs, int: N, array [int] of int: level, int: E,
                       array [int] of int: from, array [int] of set of int: label,
                       array [int] of int: cost, array [int] of int: to, var int: total_cost) =
  let {
    array [int] of var int: word = array1d(xs);
    array [0..length(xs)] of var 0..N: node;
    array [1..length(xs)] of var array2set(cost): paid;
  } in
  node[0] = 1 /\ node[length(xs)] = 0 /\ total_cost = sum(paid) /\
  forall (i in 1..length(xs)) (
    bee_table(
      [node[i - 1], word[i], node[i], paid[i]],
      [[from[e], value, to[e], cost[e]][column]
       | e in 1..E where level[from[e]] = i, value in label[e] intersect dom(word[i]),
       column in 1..4]
    )
  );
