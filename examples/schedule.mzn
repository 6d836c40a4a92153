% A bakery's morning. Each order is mixed, baked and packed, on any station that can do the step.
% Times are minutes from the start of the shift.
include "globals.mzn";

enum Order = {rye, baguettes, rolls, scones, pies};
enum Step = {mix, bake, pack};
enum Station = {mixer, deck_oven, fan_oven, bench};

array [Station] of Step: does = [mix, bake, bake, pack];
array [Order, Station] of int: minutes =
  [|25, 70, 85, 10|20, 30, 40, 15|15, 25, 20, 20|10, 25, 15, 10|30, 45, 50, 15|];
array [Order] of int: due = [150, 75, 80, 100, 140];
int: shift = 480;

array [Order, Step] of var 0..shift: start;
array [Order, Step] of var 0..max(minutes): duration;
array [Order, Station] of var opt 0..shift: visit;

constraint forall (o in Order, s in Step) (
  alternative(start[o, s], duration[o, s], [visit[o, m] | m in Station where does[m] = s],
              [minutes[o, m] | m in Station where does[m] = s])
);
constraint forall (o in Order, s in Step where s < pack) (
  start[o, s] + duration[o, s] <= start[o, enum_next(Step, s)]
);
constraint forall (m in Station) (disjunctive(visit[.., m], minutes[.., m]));

var int: late = sum (o in Order) (max(0, start[o, pack] + duration[o, pack] - due[o]));
solve minimize late;

output [
  "\(o): " ++
  join(", ", ["\(m) at \(visit[o, m])" | m in Station where occurs(fix(visit[o, m]))]) ++ "\n"
  | o in Order
] ++ ["minutes late: \(late)\n"];
