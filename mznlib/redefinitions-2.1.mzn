% This file replaces the standard one whole. The solver takes a float's domain in one piece, since
% only then can it tell a choice among values, or `x != c`, from rounding.

predicate float_in(var float: x, float: low, float: high) = x >= low /\ x <= high;
predicate float_dom(var float: x, array [int] of float: ends);
predicate float_dom_reif(var float: x, array [int] of float: ends, var bool: b);
