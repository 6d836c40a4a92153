"""A resource whose tasks have fixed times, against brute force."""

from random import Random

import pytest

from fzn_bee.compiler.pipeline import simplified
from fzn_bee.constraints.scheduling.cumulative import Cumulative
from fzn_bee.model.options import Options
from fzn_bee.model.records import Constraint, Model, Variable
from tests.fuzzing.cases import Case
from tests.fuzzing.oracles import judge

TASKS = 5


def bookings(seed):
    """Starts, durations, demands and a capacity. Some tasks take no time, or must be accepted."""
    rng = Random(seed)
    times = [rng.randrange(6) for _ in range(TASKS)] + [rng.randrange(5) for _ in range(TASKS)]
    domains = [((time, time),) for time in times]
    domains += [rng.choice((((0, 2),), ((0, 0), (3, 3)), ((1, 1),))) for _ in range(TASKS)]
    domains.append(((rng.randint(2, 4), 4),))
    variables = tuple(Variable(f"x{i}", domain) for i, domain in enumerate(domains))
    arrays = (tuple(range(k * TASKS, (k + 1) * TASKS)) for k in range(3))
    constraint = Constraint("bee_cumulative", (*arrays, 3 * TASKS))
    return Model(variables, (constraint,), tuple(range(len(variables))))


@pytest.mark.parametrize("simplify", ["none", "rules"])
@pytest.mark.parametrize("seed", range(12))
def test_it_becomes_sums_with_the_same_solutions(seed, simplify):
    model, options = bookings(seed), Options(solutions=None, simplify=simplify)
    assert not any(type(each) is Cumulative for each in simplified(model, options).living())
    judge(Case(model, options))
