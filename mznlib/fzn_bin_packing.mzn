include "fzn_bin_packing_capa.mzn";

predicate fzn_bin_packing(int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  if length(bin) = 0 then true
  else
    let { set of int: used = dom_array(bin); set of int: range = min(used)..max(used) } in
    if card(range) <= 2 * card(used) then
      fzn_bin_packing_capa(array1d(range, [capacity | b in range]), bin, weight)
    else % The bins' numbers are far apart.
      forall (b in used) (sum (i in index_set(bin)) (weight[i] * (bin[i] = b)) <= capacity)
    endif
  endif;
