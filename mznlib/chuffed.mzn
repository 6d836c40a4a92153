% Lets a model that was written for Chuffed run: its search annotations become hints.

% Picks one of `xs`, finishes the search at the same place in `searches`, and picks again.
annotation priority_search(
  array [int] of var int: xs, array [int] of ann: searches, ann: select, ann: explore
);

% Unlike a hint, these Booleans must hold. If they cannot, some that conflict are named.
annotation assume(array [int] of var bool: bs);

% Choices of variable: by chance, by least upper bound, and by greatest lower bound.
annotation random_order;
annotation smallest_largest;
annotation largest_smallest;
