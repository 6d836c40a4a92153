% Sums what is in each bin, where the standard library sums all that is not.
predicate fzn_bin_packing(int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  if length(bin) = 0 then true
  else
    forall (b in dom_array(bin)) (
      sum (i in index_set(bin)) (weight[i] * (bin[i] = b)) <= capacity
    )
  endif;
