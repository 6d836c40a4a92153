"""Small models with unbounded integers whose values lie beyond 2^31, through a whole run.

Each such integer is defined by cases, so that no bounds follow for it, and as a product of two
modest numbers, so that the model's own numbers do not give it away. Brute force on the small
model then tells every answer.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from fzn_bee.check.solution import violation
from fzn_bee.model.options import Options
from fzn_bee.model.records import BOOLEAN, UNBOUNDED, Constraint, Model, Variable, interval
from fzn_bee.runs.solve import solve
from fzn_bee.runs.unbounded.rays import has_ray
from fzn_bee.search.events import Bound, Solution, Status
from tests.fuzzing.brute_force import all_solutions
from tests.fuzzing.cases import SMALL, tiny_case
from tests.fuzzing.kinds import Kind

STEP = 100_000


class FarCase(NamedTuple):
    """A model, and a solution for each of its outputs and costs."""

    model: Model
    options: Options
    solutions: list[Sequence[int]]
    runs_away: bool


class _Extension:
    """A small model that grows, along with all its solutions."""

    def __init__(self, model: Model, rng: Random) -> None:
        self.variables, self.constraints = list(model.variables), list(model.constraints)
        self.rows, self._rng = [list(row) for row in all_solutions(model)], rng
        self._small = [
            v for v, x in enumerate(model.variables) if x.domain and x.domain != UNBOUNDED
        ] or [self._add(BOOLEAN, lambda _: 0)]
        if not model.variables:
            self.constraints.append(Constraint("int_lin_le", ((1,), (0,), 0)))

    def far(self) -> int:
        """An integer that is one of two multiples of a small variable, perhaps huge ones."""
        rng = self._rng
        x, y = rng.choices(self._small, k=2)
        cut = rng.randint(-2, 2)
        factors = [rng.choice((1, -1)) * rng.choice((3, 11_000, 90_000, 10**7)) for _ in "ab"]
        case = self._add(BOOLEAN, lambda row: int(row[y] <= cut), boolean=True)
        other = self._add(BOOLEAN, lambda row: 1 - row[case], boolean=True)
        wide = self._add(interval(-(10**8), 10**8), lambda row: STEP * row[x])
        far = self._add(UNBOUNDED, lambda row: factors[row[case]] * row[wide])
        self.constraints += [
            Constraint("int_lin_le_reif", ((1,), (y,), cut, case)),
            Constraint("bool_not", (case, other)),
            Constraint("int_lin_eq", ((STEP, -1), (x, wide), 0)),
            Constraint("int_lin_eq_imp", ((factors[0], -1), (wide, far), 0, other)),
            Constraint("int_lin_eq_imp", ((factors[1], -1), (wide, far), 0, case)),
        ]
        return far

    def slack(self, far: int) -> int:
        """An integer that may be anything above a small variable, or above this one."""
        below = self._rng.choice((far, *self._small[:1]))
        slack = self._add(UNBOUNDED, lambda row: row[below])
        self.constraints.append(Constraint("int_le", (below, slack)))
        return slack

    def _add(self, domain, value, boolean: bool = False) -> int:
        self.variables.append(Variable(f"x{len(self.variables)}", domain, boolean))
        for row in self.rows:
            row.append(value(row))
        return len(self.variables) - 1


def far_case(seed: int | str) -> FarCase:
    rng = Random(seed)
    while True:
        base = tiny_case(rng.random(), scale=SMALL._replace(room=30)).model
        ends = (abs(end) for x in base.variables for part in x.domain for end in part)
        if all(end <= 1000 or end == UNBOUNDED[0][1] for end in ends):
            break
    extension = _Extension(base, rng)
    fars = [extension.far() for _ in range(rng.randint(1, 2))]
    slack = extension.slack(fars[0]) if rng.random() < 0.4 else None
    objective = rng.choice((None, None, base.objective, fars[0], slack))
    model = Model(
        tuple(extension.variables),
        tuple(extension.constraints),
        (*base.outputs[:2], *fars[: rng.randint(0, 2)]),
        objective,
        maximize=objective is not None and rng.random() < 0.5,
    )
    options = Options(
        solutions=rng.choice((None, None, 1, 3)) if objective is None else 1,
        all_optimal=objective is not None and rng.random() < 0.4,
        workers=rng.choice((1, 1, 2)),
        cubes=rng.choice((None, None, 3)),
        simplify=rng.choice(("rules", "rules", "none")),
    )
    return FarCase(model, options, extension.rows, model.maximize and objective == slack)


def judge(case: FarCase) -> None:
    model, options, expected, runs_away = case
    *events, (status,) = solve(model, options)
    found = [event.values for event in events if isinstance(event, Solution)]
    assert not any(violation(model, row) for row in found), "not a solution"
    assert (status is Status.UNSATISFIABLE) == (not expected), f"wrong status: {status}"
    wanted = options.solutions
    if expected and model.objective is not None:
        ray = has_ray(model, expected[0], None)
        assert ray == runs_away == (status is Status.UNBOUNDED), f"wrong ray: {ray}, {status}"
        if runs_away:
            return
        sign = -1 if model.maximize else 1
        best = min(sign * row[model.objective] for row in expected)
        bounds = (sign * event.value for event in events if isinstance(event, Bound))
        assert all(bound <= best for bound in bounds), "false bound"
        assert status is Status.COMPLETE, f"no proof: {status}"
        assert sign * found[-1][model.objective] == best, "false optimum"
        costs = [sign * row[model.objective] for row in found]
        assert len(set(costs)) == costs.index(best) + 1, f"tie that is not optimal: {costs}"
        found = found[costs.index(best) :]
        expected = [row for row in expected if sign * row[model.objective] == best]
        wanted = None if options.all_optimal else 1
    listed = [tuple(row[v] for v in model.outputs) for row in found]
    total = len({tuple(row[v] for v in model.outputs) for row in expected})
    assert len(set(listed)) == len(listed) == min(total, wanted or total), f"wrong count: {listed}"
    if expected and model.objective is None and wanted != total:
        complete = wanted is None or wanted > total
        assert (status is Status.COMPLETE) == complete, f"wrong status: {status}"


KIND = Kind(far_case, judge)
