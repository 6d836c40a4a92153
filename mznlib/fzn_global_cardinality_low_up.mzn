include "bee_helpers.mzn";
include "fzn_all_different_int.mzn";

predicate fzn_global_cardinality_low_up(array [int] of var int: xs, array [int] of int: cover,
                                        array [int] of int: lower_bound,
                                        array [int] of int: upper_bound) =
  let {
    set of int: distinct = bee_firsts(cover);
    bool: closed = bee_confined(xs, array2set(cover));
    bool: injective = closed /\ forall (most in upper_bound) (most = 1);
    int: spare = length(xs) - sum (i in distinct) (max(lower_bound[i], 0));
    int: room = sum (i in distinct) (upper_bound[i]) - length(xs);
  } in
  if spare < 0 \/ (closed /\ room < 0) then false
  else
    if injective then fzn_all_different_int(xs) else true endif /\
    forall (i in index_set(cover)) (
      let {
        % What the other values cannot take, or must take, tightens this value's bounds.
        int: least = if closed /\ i in distinct then max(lower_bound[i], upper_bound[i] - room)
                     else lower_bound[i] endif;
        int: most = if i in distinct then min(upper_bound[i], max(lower_bound[i], 0) + spare)
                    else upper_bound[i] endif;
      } in
      bee_between(least, bee_matches(xs, cover[i]), if injective then length(xs) else most endif)
    )
  endif;
