% The shortest round from the depot that reaches each customer within their hours.
% The van covers 400 metres a minute along a grid of streets, and stops for five minutes.
include "globals.mzn";

enum Stop = {depot, school, clinic, hotel, market, library, garage, station, cafe, farm};

array [Stop] of int: east = [0, 1200, 3400, 5100, 2600, -900, -2800, -1500, 700, 4300];
array [Stop] of int: north = [0, 2900, 4100, 800, -1700, -3200, -600, 2300, 900, -3900];
array [Stop] of int: opens = [0, 0, 60, 0, 0, 90, 0, 0, 120, 30];
array [Stop] of int: closes = [0, 45, 150, 120, 60, 200, 200, 200, 200, 120];

array [Stop, Stop] of int: metres =
  array2d(Stop, Stop, [abs(east[a] - east[b]) + abs(north[a] - north[b]) | a, b in Stop]);

array [Stop] of var Stop: next;
array [Stop] of var 0..max(closes): arrival;

constraint circuit(next);
constraint forall (a in Stop) (arrival[a] in opens[a]..closes[a]);
constraint forall (a, b in Stop where b != a /\ b != depot) (
  next[a] = b -> arrival[a] + 5 + metres[a, b] div 400 <= arrival[b]
);

var int: distance = sum (a in Stop) (metres[a, next[a]]);
solve minimize distance;

output [
  "\(a) at minute \(arrival[a])\n"
  | a in sort_by([a | a in Stop], [fix(arrival[a]) | a in Stop])
] ++ ["metres: \(distance)\n"];
