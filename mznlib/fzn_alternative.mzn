include "bee_optional.mzn";

% An option's start is a function of the whole task's, which the solver then uses in its place.
% The product is a call, because MiniZinc 2.10 crashes on the same written as an equation.
predicate fzn_alternative(var opt int: whole, var int: extent, array [int] of var opt int: start,
                          array [int] of var int: duration) =
  bee_one_option(whole, extent, start, duration) /\
  forall (s in start) (
    let { var int: own = bee_start(s) } in
    if mzn_check_absent_zero() /\ not is_fixed(own) /\ not is_fixed(occurs(s)) then
      int_times(occurs(s), bee_start(whole), own) :: defines_var(own)
    else occurs(s) -> own = bee_start(whole) endif
  );
