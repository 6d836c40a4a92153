% Two weeks of shifts for a ward, refusing as few requests for a day off as possible.

enum Nurse = {A, B, C, D, E, F, G};
enum Shift = {day, night, off};
set of int: Day = 1..14;

array [Nurse] of set of Day: wishes =
  [{1, 2, 6, 7}, {6, 7, 13, 14}, {3, 6, 7}, {6, 7, 8}, {7, 13, 14}, {10, 13, 14}, {12, 13, 14}];

array [Nurse, Day] of var Shift: roster;

constraint forall (d in Day) (
  count (n in Nurse) (roster[n, d] = day) = 3 /\ count (n in Nurse) (roster[n, d] = night) = 1
);
constraint forall (n in Nurse) (
  count (d in Day) (roster[n, d] = off) in 5..7 /\ count (d in Day) (roster[n, d] = night) <= 3 /\
  % No day shift follows a night, and no one works five days running.
  forall (d in 2..14) (roster[n, d - 1] = night -> roster[n, d] != day) /\
  forall (d in 5..14) (exists (e in d - 4..d) (roster[n, e] = off))
);

var int: refused = sum (n in Nurse, d in wishes[n]) (roster[n, d] != off);
solve minimize refused;

array [Shift] of string: letter = ["D", "N", "-"];
output [
  "\(n): " ++ join(" ", [letter[fix(roster[n, d])] | d in Day]) ++ "\n" | n in Nurse
] ++ ["requests refused: \(refused)\n"];
