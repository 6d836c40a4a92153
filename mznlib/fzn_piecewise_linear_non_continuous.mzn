% By cases, since the standard decomposition has continuous variables.

predicate fzn_piecewise_linear_non_continuous(
  var float: x, var float: y,
  array [int] of float: x0, array [int] of float: x1,
  array [int] of float: y0, array [int] of float: y1
) =
  exists (i in index_set(x0)) (
    x >= min(x0[i], x1[i]) /\ x <= max(x0[i], x1[i]) /\
    if x0[i] != x1[i] then
      (x1[i] - x0[i]) * (y - y0[i]) = (y1[i] - y0[i]) * (x - x0[i])
    else
      y = y0[i] \/ y = y1[i]
    endif
  );
