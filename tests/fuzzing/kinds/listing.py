"""Listing with every threshold forced, and backtracking alone, against brute force."""

from random import Random

from fzn_bee.compiler.pipeline import prepare
from fzn_bee.search.listing.backtracking import Backtracking
from fzn_bee.search.listing.plan import UnsuitedError
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.cases import Case, tiny_case
from tests.fuzzing.kinds import Kind
from tests.fuzzing.kinds.fixed import forced_settings
from tests.fuzzing.oracles import judge
from tests.fuzzing.shrinking import simpler_cases

MOST_WORK = 1e7


def listing_case(seed: int | str, names: tuple[str, ...] = ()) -> Case:
    model, options, _ = tiny_case(seed, names)
    settings = options.settings._replace(listing=forced_settings(Random(f"listing {seed}")))
    listed = options._replace(solutions=None, all_optimal=model.objective is not None)
    return Case(model, listed._replace(search="free", settings=settings))


def judge_backtracking(case: Case) -> bool:
    """Whether it took the model, with every variable shown and some of them in an order."""
    model = case.model._replace(outputs=tuple(range(len(case.model.variables))), objective=None)
    rng, problem = Random(case.options.seed), prepare(model, case.options).problem
    order = [(v, rng.random() < 0.5) for v in model.outputs if rng.random() < 0.3]
    if problem is None:
        return False
    try:
        search = Backtracking(model, problem, order, case.options.settings.listing)
    except UnsuitedError:
        return False
    if search.estimate().work > MOST_WORK:
        return False
    found = [tuple(row) for table in search.solutions(list) for row in table.tolist()]
    assert sorted(found) == sorted(all_solutions(model)), "backtracking lists other solutions"
    keys = [[-row[v] if descending else row[v] for v, descending in order] for row in found]
    assert keys == sorted(keys), "backtracking is out of order"
    return True


def judge_listing(case: Case) -> None:
    judge(case)
    judge_backtracking(case)


KIND = Kind(listing_case, judge_listing, 1, simpler_cases)
