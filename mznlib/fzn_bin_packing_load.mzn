include "bee_natives.mzn";

predicate fzn_bin_packing_load(array [int] of var int: load, array [int] of var int: bin,
                               array [int] of int: weight) =
  if length(load) = 0 then length(bin) = 0
  else
    let { int: total = sum(weight) } in
    forall (b in bin) (b in index_set(load)) /\ forall (held in load) (held in 0..total) /\
    sum(load) = total /\ bee_bin_packing_load(load, bin, weight, min(index_set(load)))
  endif;
