"""What a node of the invariant graph computes.

Each node has a weighted sum of other nodes, which is kept incrementally. Some also have arguments,
which are nodes, and data, which are constants.
"""

from fzn_bee.native import declare, i64

INPUT = declare(i64, 0)
"""A decision, which moves set."""
SUM = declare(i64, 1)
COUNT = declare(i64, 2)
"""The total weight of the arguments whose value is the datum."""
EXCESS = declare(i64, 3)
"""The sum if it is positive, else 0."""
AT_MOST_ZERO = declare(i64, 4)
ABSOLUTE = declare(i64, 5)
IS_ZERO = declare(i64, 6)
CLAMP = declare(i64, 7)
"""The value within the node's bounds that is nearest to the sum."""
LOOKUP = declare(i64, 8)
"""The datum at the sum, or the nearest one."""
ELEMENT = declare(i64, 9)
"""The argument at the sum, or the nearest one."""
MAXIMUM = declare(i64, 10)
MINIMUM = declare(i64, 11)
PRODUCT = declare(i64, 12)
"""The sum times the argument."""
QUOTIENT = declare(i64, 13)
"""The sum over the argument, rounded towards zero; 0 for a divisor of 0."""
DISTANCE = declare(i64, 14)
"""From the sum to the nearest of the ranges in the data."""
MISMATCHES = declare(i64, 15)
"""The fewest arguments that differ from a row of the data."""
OVERLOAD = declare(i64, 16)
"""The energy above the sum. The arguments are starts, then durations, then demands."""
OFF_CYCLE = declare(i64, 17)
"""How many nodes are neither loops nor on the first cycle. The sum is the first node's number."""

FREE = declare(i64, -1)
"""In place of an ordering's number, for an input that belongs to none."""
STILL = declare(i64, -2)
"""The same for any other node that no move sets."""

SEQUENCE = declare(i64, 0)
"""An ordering whose members hold a permutation of its labels."""
CIRCUIT = declare(i64, 1)
"""An ordering in which each member holds the label of the next."""
SUBCIRCUIT = declare(i64, 2)
"""The same, but members may stay out, and then hold their own label."""
