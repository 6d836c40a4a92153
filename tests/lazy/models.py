"""Seeded schedules, small enough for the eager formula to give their optima."""

from itertools import combinations
from random import Random

from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.request import Request
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.search.driver import run
from fzn_bee.search.events import Status
from tests.fuzzing.oracles import Recorder
from tests.fuzzing.printing import model_of

MACHINE_FORMS = ("global", "reified", "big-M", "if")


class Sheet:
    """A model being written."""

    def __init__(self) -> None:
        self.domains, self.constraints = [], []

    def add(self, domain) -> int:
        self.domains.append(domain)
        return len(self.domains) - 1

    def integer(self, low: int, high: int) -> int:
        return self.add(low if low == high else ((low, high),))

    def post(self, *call) -> None:
        self.constraints.append(call)

    def model(self, **fields) -> Model:
        return model_of(self.domains, self.constraints, **fields)


def post_machine(sheet: Sheet, starts, lengths, form: str, horizon: int) -> None:
    if form == "global":
        sheet.post("bee_disjunctive", starts, [sheet.add(length) for length in lengths])
        return
    for (x, p), (y, q) in combinations(zip(starts, lengths, strict=True), 2):
        if form in ("reified", "if"):
            first, second = sheet.add("bool"), sheet.add("bool")
            sheet.post("int_lin_le_reif", (1, -1), (x, y), -p, first)
            sheet.post("int_lin_le_reif", (1, -1), (y, x), -q, second)
            if form == "reified":
                sheet.post("bool_clause", (first, second), ())
                continue
            sheet.post("int_le_reif", x, y, ahead := sheet.add("bool"))
            sheet.post("bool_clause", (first,), (ahead,))
            sheet.post("bool_clause", (second, ahead), ())
        else:
            swapped, big = sheet.integer(0, 1), 2 * horizon
            sheet.post("int_lin_le", (1, -1, -big), (x, y, swapped), -p)
            sheet.post("int_lin_le", (1, -1, big), (y, x, swapped), big - q)


def job_shop(seed: int, size: int, longest: int = 9, form: str = "global") -> Model:
    """So many jobs on as many machines, for the least makespan."""
    rng, sheet, horizon = Random(seed), Sheet(), size * size * longest
    makespan, machines = sheet.integer(0, horizon), [[] for _ in range(size)]
    for _ in range(size):
        starts = [sheet.integer(0, horizon) for _ in range(size)]
        route = rng.sample(machines, size)
        for start, following, machine in zip(starts, [*starts[1:], makespan], route, strict=True):
            machine.append((start, length := rng.randint(1, longest)))
            sheet.post("int_lin_le", (1, -1), (start, following), -length)
    for machine in machines:
        post_machine(sheet, *zip(*machine, strict=True), form, horizon)
    return sheet.model(objective=makespan)


def project(seed: int, count: int) -> Model:
    """Tasks on two resources and a machine, of which some can be cut short or left out at a price.

    A capacity may be bought, and some starts are scaled or negated views.
    """
    rng, sheet, horizon = Random(seed), Sheet(), 5 * count
    makespan, starts, durations = sheet.integer(0, horizon), [], []
    costs = [(3, makespan)]
    for task in range(count):
        start, duration = sheet.integer(0, horizon), sheet.integer(*_size(rng, 5))
        if (scale := rng.choice((1, 1, 1, -1, -2))) != 1:
            sheet.post("int_lin_eq", (scale, -1), (sheet.integer(-horizon, horizon), start), -2)
        end = sheet.integer(0, horizon)
        sheet.post("int_lin_eq", (1, 1, -1), (start, duration, end), 0)
        sheet.post("int_le", end, makespan)
        for earlier in rng.sample(range(task), int(task > 0 and rng.random() < 0.4)):
            sheet.post("int_lin_le", (1, 1, -1), (starts[earlier], durations[earlier], start), 0)
        starts.append(start)
        durations.append(duration)
        costs.append((-rng.randint(0, 3), duration))
    for most, limits in (3, (4, 4)), (3, rng.choice(((3, 3), (3, 5)))), (1, (1, 1)):
        chosen = rng.sample(range(count), 2 * count // 3)
        demands = [sheet.integer(*_size(rng, most)) for _ in chosen]
        capacity = sheet.integer(*limits)
        tasks = ([xs[i] for i in chosen] for xs in (starts, durations))
        sheet.post("bee_cumulative", *tasks, demands, capacity)
        costs += [(2, capacity), *((-rng.randint(0, 4), demand) for demand in demands)]
    cost, (weights, terms) = sheet.integer(-100 * count, 100 * count), zip(*costs, strict=True)
    sheet.post("int_lin_eq", (*weights, -1), (*terms, cost), 0)
    return sheet.model(objective=cost)


def _size(rng: Random, most: int) -> tuple[int, int]:
    high = rng.randint(1, most)
    return rng.choice((high, high, high, high - 1, 0)), high


def mixed(model: Model, **options: object) -> Formula:
    return Formula(Request(model, Options(encoding="lazy", **options)).blueprint())


def optimum(model: Model, **options: object) -> int:
    """As the eager formula proves it, unless the options say otherwise."""
    link = Recorder()
    assert run(model, Options(**{"encoding": "eager", **options}), link) is Status.COMPLETE
    return link.solutions[-1].objective
