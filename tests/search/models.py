"""Small models for the search's tests."""

from itertools import product
from operator import mul
from random import Random

from fzn_bee.model.records import Model
from tests.fuzzing.printing import model_of


def assignment(size: int) -> Model:
    """A permutation of the least weighted sum."""
    weights = Random(0).sample(range(1, 30), size)
    xs = tuple(range(size))
    return model_of(
        [((1, size),)] * size + [((0, 30 * size * size),)],
        [("bee_all_different", xs), ("int_lin_eq", (*weights, -1), (*xs, size), 0)],
        objective=size,
    )


def one_machine(tasks: int) -> Model:
    """Tasks of length 7 that cannot overlap. The best order is the reverse of the given one."""
    starts = tuple(range(tasks))
    total, seven, one = tasks, tasks + 1, tasks + 2
    return model_of(
        [((0, 10 * tasks),)] * tasks + [((0, 10 * tasks**3),), 7, 1],
        [
            ("bee_cumulative", starts, (seven,) * tasks, (one,) * tasks, one),
            ("int_lin_eq", (*range(1, tasks + 1), -1), (*starts, total), 0),
        ],
        objective=total,
        defines={1: total},
    )


def makespan(tasks: int, constraint: str) -> Model:
    """Unit tasks on two machines, as a resource or as boxes."""
    starts, lanes = tuple(range(tasks)), tuple(range(tasks, 2 * tasks))
    end, one, two = range(2 * tasks, 2 * tasks + 3)
    ones = (one,) * tasks
    shared = {"bee_cumulative": (ones, ones, two), "bee_diffn": (lanes, ones, ones)}[constraint]
    return model_of(
        [((0, 3 * tasks),)] * tasks + [((1, 2),)] * tasks + [((0, 3 * tasks),), 1, 2],
        [(constraint, starts, *shared), *(("int_lt", start, end) for start in starts)],
        objective=end,
    )


def loose_horizon(seed: int) -> tuple[Model, int]:
    """Tasks on two machines, with far too much time allowed, and the least makespan.

    The lengths are even and half their total is odd, so the load alone does not give that.
    """
    lengths = Random(seed).choices((2, 4), k=9)
    lengths.append(2 + sum(lengths) % 4)
    starts, end, one, two, _ = tuple(range(10)), *range(10, 14)
    model = model_of(
        [((0, 4000),)] * 11 + [1, 2, 3, 4],
        [
            ("bee_cumulative", starts, tuple(end + n for n in lengths), (one,) * 10, two),
            *(("int_lin_le", (1, -1), (i, end), -n) for i, n in enumerate(lengths)),
        ],
        objective=end,
    )
    loads = {sum(map(mul, lengths, picks)) for picks in product((0, 1), repeat=10)}
    return model, min(max(load, sum(lengths) - load) for load in loads)
