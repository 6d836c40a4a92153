% Lets a model that was written for Gecode run: its search annotations become hints.

% Choices of variable: by accumulated failure count, by activity, and by chance.
annotation afc_min;
annotation afc_max;
annotation afc_size_min;
annotation afc_size_max;
annotation activity_min;
annotation activity_max;
annotation activity_size_min;
annotation activity_size_max;
annotation action_min;
annotation action_max;
annotation action_size_min;
annotation action_size_max;
annotation random;

annotation int_assign(array [int] of var int: xs, ann: choice);

% The search on variables that no other annotation names.
annotation int_default_search(ann: select, ann: choice);
annotation bool_default_search(ann: select, ann: choice);
annotation set_default_search(ann: select, ann: choice);
annotation float_default_search(ann: select, ann: choice);

% The standard library has the form without a solution to start from.
annotation relax_and_reconstruct(array [int] of var int: xs, int: kept, array [int] of int: start);
