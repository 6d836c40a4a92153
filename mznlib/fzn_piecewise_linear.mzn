% By cases, since the standard decomposition has continuous variables.
include "fzn_piecewise_linear_non_continuous.mzn";

predicate fzn_piecewise_linear(
  var float: x, var float: y, array [int] of float: xs, array [int] of float: ys
) =
  let {
    array [int] of float: us = array1d(xs);
    array [int] of float: vs = array1d(ys);
    int: n = length(us);
  } in
    assert(n > 0 /\ index_set(xs) = index_set(ys), "piecewise_linear: the arrays must match") /\
    fzn_piecewise_linear_non_continuous(
      x, y, [us[i] | i in 1..max(1, n - 1)], [us[i] | i in min(2, n)..n],
      [vs[i] | i in 1..max(1, n - 1)], [vs[i] | i in min(2, n)..n]
    );
