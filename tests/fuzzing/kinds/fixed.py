"""Fixed search, against a plain depth-first search of the solutions that brute force finds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random

from fzn_bee.model.records import Branching, Model, Priority
from fzn_bee.model.settings.complete import Listing
from fzn_bee.model.signatures import scope
from fzn_bee.search.driver import run
from fzn_bee.search.events import Status
from fzn_bee.search.fixed.choices import VALUE_CHOICES, VARIABLE_CHOICES
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.cases import Case, tiny_case
from tests.fuzzing.kinds import Kind
from tests.fuzzing.oracles import Recorder
from tests.fuzzing.shrinking import simpler_cases

UPWARD = ("indomain", "indomain_min", "indomain_split", "indomain_interval", "outdomain_max")
DOWNWARD = ("indomain_max", "indomain_reverse_split", "outdomain_min")
EXCLUDING = ("outdomain_min", "outdomain_max", "outdomain_median", "outdomain_random")
"""These take a step for each value of a domain, so they are drawn only for narrow ones."""


def forced_settings(rng: Random) -> Listing:
    """Thresholds so low that a tiny model meets every one."""
    low = {
        "blocks": rng.randint(2, 6),
        "stale_blocks": 0,
        "stale_share": 0,
        "quick_conflicts": 0,
        "first_budget": 1,
        "conflicts_a_node": rng.randint(0, 1),
        "wide": 2,
        "trial_solutions": rng.randint(0, 3),
        "branches": rng.randint(1, 9),
        "masked_width": 0,
        "planning_seconds": 0,
    }
    return Listing(**{name: value for name, value in low.items() if rng.random() < 0.5})


def fixed_case(seed: int | str) -> Case:
    """Half have only choices whose order does not depend on the strength of propagation."""
    rng = Random(f"fixed {seed}")
    model, options, _ = tiny_case(seed)
    narrow = all(v.domain and v.domain[-1][1] - v.domain[0][0] < 200 for v in model.variables)
    selections, choices = ("input_order", "input_order", "occurrence"), UPWARD + DOWNWARD
    if rng.random() < 0.5:
        selections, choices = VARIABLE_CHOICES, tuple(VALUE_CHOICES)
    pool = rng.choice((model.outputs, range(len(model.variables)))) or range(len(model.variables))

    def search(depth: int) -> Branching | Priority:
        variables = tuple(rng.choices(pool, k=rng.randint(0, 5) if pool else 0))
        select, choose = rng.choice(selections), rng.choice(choices)
        if depth and rng.random() < 0.25:
            inner = [[search(depth - 1) for _ in range(rng.randint(0, 2))] for _ in variables]
            return Priority(variables, tuple(map(tuple, inner)), select)
        if choose in EXCLUDING and not narrow:
            choose = "indomain_max"
        return Branching(variables, select, choose)

    agenda = tuple(search(2) for _ in range(rng.randint(1, 3)))
    model = model._replace(search=(Branching(()),), nested_search=agenda)
    settings = options.settings._replace(listing=forced_settings(rng))
    return Case(model, options._replace(search="fixed", settings=settings))


def labelling(model: Model, agenda: Sequence[Branching | Priority]) -> list[tuple[int, bool]]:
    """The variables in their turns, and which descend. KeyError if propagation has a say."""
    degrees = Counter(v for constraint in model.constraints for v in set(scope(constraint)))
    keys = {"input_order": lambda _: 0, "occurrence": lambda variable: -degrees[variable]}
    turns = []
    for search in agenda:
        key, variables = keys[search.select], search.variables
        for at in sorted(range(len(variables)), key=lambda at: key(variables[at])):
            if isinstance(search, Priority):
                turns += labelling(model, search.searches[at])
            else:
                directions = dict.fromkeys(UPWARD, False) | dict.fromkeys(DOWNWARD, True)
                turns.append((variables[at], directions[search.choose]))
    return turns


def leaves(solutions: list[tuple[int, ...]], turns: list[tuple[int, bool]]) -> Iterator[list]:
    """Plain depth-first search: the solutions under each assignment of the turns, in order."""
    if not turns:
        yield solutions
        return
    variable, descending = turns[0]
    for value in sorted({row[variable] for row in solutions}, reverse=descending):
        yield from leaves([row for row in solutions if row[variable] == value], turns[1:])


def judge_fixed(case: Case) -> None:
    model, options, _ = case
    expected, link = all_solutions(model), Recorder()
    status = run(model, options, link)
    found = [solution.values for solution in link.solutions]
    assert set(found) <= set(expected), "not a solution"
    assert (status is Status.UNSATISFIABLE) == (not expected), f"wrong status: {status}"
    try:
        turns = labelling(model, model.nested_search or model.search)
    except KeyError:
        turns = []
    wanted = options.solutions
    if model.objective is not None and expected:
        sign, better = -1 if model.maximize else 1, expected
        while better:
            assert found, "false optimum"
            assert found[0] in next(leaves(better, turns)), f"out of order: {found[0]}"
            cost = sign * found[0][model.objective]
            better = [row for row in better if sign * row[model.objective] < cost]
            found = found[bool(better) :]
        expected = [row for row in expected if sign * row[model.objective] == cost]
        wanted = None if options.all_optimal else 1
    for row in found:
        assert expected and row in next(leaves(expected, turns)), f"out of order: {row}"
        expected = [other for other in expected if any(other[v] != row[v] for v in model.outputs)]
    assert len(found) == wanted or not expected, f"solution not listed: {expected[0]}"
    if found and (model.objective is not None or len(found) != wanted):
        assert status is Status.COMPLETE, f"not complete: {status}"
    elif expected:
        assert status is Status.SATISFIED, f"falsely complete: {status}"


def _simpler(case: Case) -> Iterator[Case]:
    """Those that keep the variables' numbers, which the nested searches hold."""
    count = len(case.model.variables)
    return (each for each in simpler_cases(case) if len(each.model.variables) == count)


KIND = Kind(fixed_case, judge_fixed, 2, _simpler)
