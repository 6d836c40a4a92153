% The globals that the solver takes whole. docs/constraints.md gives their meanings.
% FlatZinc has neither index sets nor matrices, so first indices are arguments of their own and
% matrices go row by row. These hold only in the root context, except for those with a _reif form.

predicate bee_all_different(array [int] of var int: xs);
predicate bee_all_different_except(array [int] of var int: xs, set of int: except);
predicate bee_table(array [int] of var int: xs, array [int] of int: rows);
predicate bee_regular(array [int] of var int: xs, int: first_symbol, int: symbols,
                      array [int] of int: transitions, int: start, set of int: accepting);
predicate bee_circuit(array [int] of var int: successors, int: first);
predicate bee_subcircuit(array [int] of var int: successors, int: first);
predicate bee_inverse(array [int] of var int: f, int: f_first,
                      array [int] of var int: g, int: g_first);
predicate bee_cumulative(array [int] of var int: start, array [int] of var int: duration,
                         array [int] of var int: demand, var int: capacity);
predicate bee_disjunctive(array [int] of var int: start, array [int] of var int: duration);
predicate bee_disjunctive_strict(array [int] of var int: start, array [int] of var int: duration);
predicate bee_diffn(array [int] of var int: x, array [int] of var int: y,
                    array [int] of var int: dx, array [int] of var int: dy);
predicate bee_diffn_nonstrict(array [int] of var int: x, array [int] of var int: y,
                              array [int] of var int: dx, array [int] of var int: dy);
predicate bee_bin_packing_load(array [int] of var int: load, array [int] of var int: bin,
                               array [int] of int: weight, int: first);
predicate bee_lex_less(array [int] of var int: xs, array [int] of var int: ys);
predicate bee_lex_less_reif(array [int] of var int: xs, array [int] of var int: ys, var bool: b);
predicate bee_lex_lesseq(array [int] of var int: xs, array [int] of var int: ys);
predicate bee_lex_lesseq_reif(array [int] of var int: xs, array [int] of var int: ys, var bool: b);
predicate bee_value_precede_chain(array [int] of int: order, array [int] of var int: xs);
predicate bee_assume(array [int] of var bool: assumptions);
