include "bee_natives.mzn";

predicate fzn_bin_packing_capa(array [int] of int: capacity, array [int] of var int: bin,
                               array [int] of int: weight) =
  if length(capacity) = 0 then length(bin) = 0
  else
    let {
      array [int] of var int: load = [let { var 0..room: held } in held | room in capacity];
    } in
    forall (b in bin) (b in index_set(capacity)) /\
    bee_bin_packing_load(load, bin, weight, min(index_set(capacity)))
  endif;
