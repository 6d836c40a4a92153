% Place n queens on an n by n board so that no two attack each other.
include "all_different.mzn";

int: n = 8;
array [1..n] of var 1..n: row;

constraint all_different(row);
constraint all_different([row[column] + column | column in 1..n]);
constraint all_different([row[column] - column | column in 1..n]);

solve satisfy;

output [
    if fix(row[column]) = r then "Q" else "." endif ++ if column = n then "\n" else " " endif
    | r, column in 1..n
];
