% MiniZinc includes this file in every model.

% A set variable becomes one Boolean for each possible member.
include "nosets.mzn";

% On the solve item: split the search into cubes on these variables.
annotation bee_split(array [int] of var int: xs);
