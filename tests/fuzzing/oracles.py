"""Judges the solver on a case. A wrong answer is an AssertionError that says what was wrong."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise, product
from math import inf
from random import Random
from time import monotonic
from unittest.mock import patch

from fzn_bee.check.builtins import contains
from fzn_bee.check.solution import violation
from fzn_bee.compiler.pipeline import compile_model, simplified
from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model, Restrictions
from fzn_bee.model.settings import Settings
from fzn_bee.sat.engines import Cadical
from fzn_bee.search.driver import run
from fzn_bee.search.events import Bound, Event, Narrowed, Solution, Status
from fzn_bee.search.state.clock import Clock
from fzn_bee.search.state.compilation import Compilation
from fzn_bee.search.strategies.descent import Descent
from tests.fuzzing.brute_force import UndecidedError, all_solutions
from tests.fuzzing.cases import Case
from tests.fuzzing.relaxations import probe_relaxation

PLANTED_CLAUSES = 400_000
CONFLICTS = 300
PLANTED_STEPS = 40
PLANTED_SECONDS = 4
"""A hard model's search also ends at its first step after this. One that takes no step hangs."""


class _EnoughError(Exception):
    """Ends a search that has used its steps."""


class Recorder:
    """A link that keeps the solutions and bounds, and may end the search after some steps."""

    def __init__(self, steps: float = inf, seconds: float = inf) -> None:
        self.solutions: list[Solution] = []
        self.bounds: list[int] = []
        self.narrowings: list[Narrowed] = []
        self.news: list[Narrowed] = []
        """What the search will hear, as if from another worker."""
        self._steps, self._seconds, self._began = steps, seconds, 0.0

    def emit(self, event: Event) -> None:
        if isinstance(event, Solution):
            self.solutions.append(event._replace(values=tuple(event.values)))
            self._step()
        elif isinstance(event, Bound):
            self.bounds.append(event.value)
        elif isinstance(event, Narrowed):
            self.narrowings.append(event)

    def poll(self) -> list[Narrowed]:
        self._step()
        news, self.news = self.news, []
        return news

    def _step(self) -> None:
        self._steps -= 1
        self._began = self._began or monotonic()
        if self._steps < 0 or monotonic() > self._began + self._seconds:
            raise _EnoughError


def judge(case: Case) -> None:
    """Raises AssertionError on a wrong answer, and UndecidedError if there is no telling."""
    if case.planted is None:
        _match_brute_force(case.model, case.options)
        return
    if violation(case.model, case.planted):
        raise UndecidedError
    options = case.options._replace(max_clauses=PLANTED_CLAUSES)
    try:
        for restrictions in (None, _around(case.planted, Random(options.seed))):
            _survive_simplification(case.model, options, case.planted, restrictions)
            probe_formula(case.model, options, [case.planted], restrictions)
        probe_relaxation(case.model, options, [case.planted])
        _survive_search(case.model, options, case.planted)
    except TooLargeError as error:
        raise UndecidedError from error


def _shown(model: Model, values: Sequence[int]) -> tuple[int, ...]:
    return tuple(values[variable] for variable in model.outputs)


def _cost(model: Model, objective: int) -> int:
    return -objective if model.maximize else objective


@contextmanager
def _other_turns(rng: Random) -> Iterator[None]:
    """Speeds the search's clock and holds back descent, which would finish a small model alone."""
    haste, descent_share = rng.choice((20, 300, 20_000)), rng.choice((1, 1e-3, 1e-3))
    now, claim, bonus = Clock.now.fget, Descent.claim, Descent.bonus
    with (
        patch.object(Clock, "now", property(lambda clock: haste * now(clock))),
        patch.object(Descent, "claim", lambda own: descent_share * claim(own)),
        patch.object(Descent, "bonus", lambda own, rate: descent_share * bonus(own, rate)),
    ):
        yield


def _forced(settings: Settings, rng: Random) -> Settings:
    """Short budgets, so that a search can be stopped, and rare paths are taken early."""
    return settings._replace(
        cores=settings.cores._replace(quick_conflicts=rng.choice((1, CONFLICTS))),
        engines=settings.engines._replace(long_conflicts=CONFLICTS),
        excursions=settings.excursions._replace(after=rng.choice((1, 100)), patience=3),
        listing=settings.listing._replace(budgets=(), slice=CONFLICTS, nodes_a_pause=20),
    )


def _search(model: Model, options: Options, link: Recorder) -> Status | None:
    """Runs one of the portfolio's members, and checks each solution. None if cut short."""
    rng = Random(options.seed)
    options = options._replace(settings=_forced(options.settings, rng))
    alone = options.all_optimal or options.solutions != 1 or rng.random() < 0.5
    try:
        with _other_turns(rng):
            rank = rng.choice((0, rng.randrange(8)))
            status = run(model, options, link, rank, portfolio=1 if alone else 8)
    except _EnoughError:
        status = None
    for values, objective, *_ in link.solutions:
        assert not violation(model, values), f"not a solution: {violation(model, values)}"
        actual = None if model.objective is None else values[model.objective]
        assert objective == actual, f"misreported objective: {objective} for {actual}"
    return status


def _hull(model: Model, solutions: Sequence[Sequence[int]], rng: Random) -> list[Narrowed]:
    """The tightest bounds that another worker could send, for some cost."""
    if model.objective is None or not solutions or rng.random() < 0.5:
        return []
    below = _cost(model, rng.choice(solutions)[model.objective]) + rng.randrange(2)
    better = [row for row in solutions if _cost(model, row[model.objective]) < below]
    columns = enumerate(zip(*better, strict=True))
    return [Narrowed({v: (min(values), max(values)) for v, values in columns}, below)]


def _survive_narrowings(model: Model, link: Recorder, solutions: Sequence[Sequence[int]]) -> None:
    for (bounds, below), row in product(link.narrowings, solutions):
        if _cost(model, row[model.objective]) < below:
            assert all(low <= row[v] <= high for v, (low, high) in bounds.items()), "false fixing"


def _match_brute_force(model: Model, options: Options) -> None:
    expected, link = all_solutions(model), Recorder()
    link.news = _hull(model, expected, Random(options.seed))
    status = _search(model, options, link)
    if not expected:
        assert status is Status.UNSATISFIABLE, f"no refutation: {status}"
        return
    assert link.solutions, f"no solution: {status}, though {expected[0]} is one"
    probe_formula(model, options, Random(options.seed).sample(expected, min(len(expected), 12)))
    found = [solution.values for solution in link.solutions]
    wanted = options.solutions
    if model.objective is not None:
        costs = [_cost(model, values[model.objective]) for values in found]
        best = min(_cost(model, values[model.objective]) for values in expected)
        probe_relaxation(model, options, expected)
        _survive_narrowings(model, link, expected)
        assert status is Status.COMPLETE, f"no proof: {status}"
        assert costs[-1] == best, f"false optimum: cost {costs[-1]} for {best}"
        assert all(_cost(model, bound) <= best for bound in link.bounds), "false bound"
        improving = costs[: costs.index(best) + 1]
        assert all(old > new for old, new in pairwise(improving)), f"no improvement: {costs}"
        found = found[len(improving) - 1 :]
        expected = [row for row in expected if _cost(model, row[model.objective]) == best]
        wanted = None if options.all_optimal else 1
    listed, possible = [_shown(model, row) for row in found], {_shown(model, r) for r in expected}
    assert len(set(listed)) == len(listed), "repeated solution"
    assert set(listed) <= possible, f"extra solution: {set(listed) - possible}"
    due = min(len(possible), wanted or len(possible))
    assert len(listed) == due, f"wrong count: {len(listed)} solutions for {due}"
    if wanted is None or wanted > len(possible):
        assert status is Status.COMPLETE, f"not complete: {status}"
    elif model.objective is None and wanted < len(possible):
        assert status is Status.SATISFIED, f"falsely complete: {status}"


def _around(planted: Sequence[int], rng: Random) -> Restrictions:
    """Tight bounds on some of the variables, which set off long chains of deductions."""
    share, reach = rng.choice((0.2, 0.5, 0.9)), rng.choice((0, 0, 3))
    return {
        variable: (value - rng.randint(0, reach), value + rng.randint(0, reach))
        for variable, value in enumerate(planted)
        if rng.random() < share
    }


def _survive_simplification(
    model: Model, options: Options, planted: Sequence[int], restrictions: Restrictions | None
) -> None:
    problem = simplified(model, options, restrictions)
    assert problem is not None, "refuted by simplification"
    for variable, value in enumerate(planted):
        assert contains(problem.domain(variable), value), f"value removed: x{variable} = {value}"


def probe_formula(
    model: Model,
    options: Options,
    solutions: Sequence[Sequence[int]],
    restrictions: Restrictions | None = None,
) -> None:
    """These solutions satisfy the formula, and whatever else does decodes to a solution."""
    formula = compile_model(model, options, restrictions)
    assert not formula.refuted, "refuted by encoding"
    rng, engine = Random(options.seed), Cadical(formula.clauses)

    def fixing(values: Sequence[int]) -> list[int]:
        return [literal for pair in enumerate(values) for literal in formula.fixing(*pair)]

    def cost(values: Sequence[int]) -> int:
        return 0 if model.objective is None else _cost(model, values[model.objective])

    def possible(assumptions: list[int], bound: int) -> bool:
        if formula.objective:
            assumptions = assumptions + formula.objective.at_most(bound)
        answer = engine.solve(assumptions, CONFLICTS)
        if answer:
            values = formula.decode(engine.model())
            assert not violation(model, values), f"formula too weak: {violation(model, values)}"
            assert not formula.objective or cost(values) <= bound, "bound too weak"
        return answer is not False

    # Asking for literals adds clauses, so the formula is first tried as it came.
    for _ in range(4):
        engine.reserve(formula.variable_count)
        engine.prefer([rng.choice((v, -v)) for v in range(1, formula.variable_count + 1)])
        assert possible([], max(map(cost, solutions))), "formula unsatisfiable"
    for solution in solutions:
        assert possible(fixing(solution), cost(solution)), f"solution excluded: {solution}"
        possible(fixing(solution), cost(solution) - 1)
    for solution in rng.choices(solutions, k=5 if model.variables else 0):
        near = list(solution)
        near[rng.randrange(len(near))] += rng.choice((1, -1))
        possible(fixing(near), cost(solution) + 1)


def _is_a_part(compilation: Compilation) -> bool:
    return bool(compilation.request.restrictions) and compilation.estimate < PLANTED_CLAUSES


def _survive_search(model: Model, options: Options, planted: Sequence[int]) -> None:
    """No claim of a search excludes the planted solution, or one that another search found."""
    # Only CaDiCaL looks at the link often enough to be stopped on a hard model.
    bounded = options._replace(
        solutions=options.solutions or 5, all_optimal=False, engine="cadical"
    )
    plain = bounded._replace(simplify="none", seed=options.seed + 1)
    searches = 1 if model.objective is None else 2
    links = [Recorder(PLANTED_STEPS, PLANTED_SECONDS) for _ in range(searches)]
    statuses = [_search(model, *how) for how in zip((bounded, plain), links, strict=False)]
    if model.objective is not None:
        links.append(Recorder(PLANTED_STEPS // 4, PLANTED_SECONDS))
        with patch.object(Compilation, "affordable", property(_is_a_part)):
            statuses.append(_search(model, bounded._replace(max_clauses=None), links[-1]))
    assert Status.UNSATISFIABLE not in statuses, "falsely unsatisfiable"
    known = [planted, *(solution.values for link in links for solution in link.solutions)]
    if model.objective is None:
        listed = [_shown(model, values) for values in known]
        assert Status.COMPLETE not in statuses or listed[0] in listed[1:], "solution not listed"
        return
    best = min(_cost(model, values[model.objective]) for values in known)
    for link, status in zip(links, statuses, strict=True):
        assert all(_cost(model, bound) <= best for bound in link.bounds), "false bound"
        if status is Status.COMPLETE:
            assert _cost(model, link.solutions[-1].objective) == best, "false optimum"
