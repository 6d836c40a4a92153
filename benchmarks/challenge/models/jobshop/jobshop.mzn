% Each job visits every machine in its own order, and a machine does one step at a time.
int: jobs;
int: steps;
array[1..jobs, 1..steps] of 1..steps: machine;
array[1..jobs, 1..steps] of int: duration;

int: horizon = sum(duration);
array[1..jobs, 1..steps] of var 0..horizon: start;
var 0..horizon: makespan;

function var int: finish(int: j, int: s) = start[j, s] + duration[j, s];

constraint forall(j in 1..jobs, s in 2..steps)(finish(j, s - 1) <= start[j, s]);
constraint forall(j in 1..jobs)(finish(j, steps) <= makespan);
constraint forall(j, k in 1..jobs where j < k, s, t in 1..steps where machine[j, s] = machine[k, t])(
  finish(j, s) <= start[k, t] \/ finish(k, t) <= start[j, s]
);

solve :: int_search(array1d(start) ++ [makespan], smallest, indomain_min) minimize makespan;
