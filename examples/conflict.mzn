% Three talks in order do not fit between the opening and lunch.
array[1..3] of var 8..17: start;
var 1..4: room;

constraint :: "opening" start[1] >= 10;
constraint :: "in order" forall(i in 1..2)(start[i] + 2 <= start[i + 1]);
constraint :: "lunch" start[3] <= 12;
constraint :: "big room" room != 2;
