"""Count before emitting: smaller encodings for large models, and refusal of hopeless ones."""

from collections import Counter
from collections.abc import Mapping, Sequence

from fzn_bee.constraints.problem import Problem
from fzn_bee.constraints.template import Template
from fzn_bee.core.integers import Int
from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.memory import memory_limit
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model

BYTES_PER_CLAUSE = 500
"""In Python's list and in two engines, with room for learnt clauses."""

CLAUSES_PER_SECOND = 35_000
"""Of the time limit, so that making and loading them takes about a fifteenth of it."""

SAMPLE = 400

SMALL = 40
"""No other encoding would save much on a template with fewer clauses."""


def clause_limit(options: Options) -> int:
    """The most clauses that a formula may have."""
    if options.max_clauses is not None:
        return options.max_clauses
    return memory_limit() // options.workers // BYTES_PER_CLAUSE


def fit(p: Problem, estimates: Mapping[Template, int], roots: Sequence[Int]) -> tuple[Options, int]:
    """Options whose thresholds bring these clauses nearest to a comfortable size, and that size."""
    options = p.options
    target = min(options.tuning.comfortable_clauses, clause_limit(options))
    if options.time_limit is not None:
        target = min(target, int(CLAUSES_PER_SECOND * max(options.time_limit, 5)))
    templates, costs = list(estimates), list(estimates.values())
    best = tried = options, sum(costs) + literal_clauses(roots, options)
    if best[1] <= target:
        return best
    # Other thresholds are tried on the costliest templates, and on a sample of the middling.
    large = sorted((i for i, cost in enumerate(costs) if cost > SMALL), key=costs.__getitem__)
    stride = len(large) // SAMPLE + 1
    sample = [(1, i) for i in large[-SAMPLE:]] + [(stride, i) for i in large[:-SAMPLE][::stride]]
    fixed = sum(costs) - sum(weight * costs[i] for weight, i in sample)

    def size(step: Options) -> tuple[Options, int]:
        varying = sum(weight * templates[i].estimate(step) for weight, i in sample)
        return step, fixed + varying + literal_clauses(roots, step)

    for _ in range(8):
        steps = list(map(size, _steps(tried[0])))
        tried = min(steps, key=lambda step: step[1])
        if tried[1] > 0.9 * best[1]:  # no one step helps, so take both
            tried = size(_steps(steps[0][0])[1])
        if tried[1] <= 0.9 * best[1]:
            best = tried
        if best[1] <= target:
            break
    return best


def _steps(options: Options) -> list[Options]:
    """Smaller sums, or fewer order-encoded integers."""
    tuning = options.tuning
    sums = tuning._replace(
        sum_clauses=-(-tuning.sum_clauses // 4),
        schedule_clauses=tuning.schedule_clauses // 2,
        product_pairs=max(min(tuning.product_pairs, 64), tuning.product_pairs // 2),
    )
    order = tuning._replace(
        order_values=max(min(tuning.order_values, 32), tuning.order_values // 3)
    )
    return [options._replace(tuning=sums), options._replace(tuning=order)]


def literal_clauses(roots: Sequence[Int], options: Options) -> int:
    """About how many tie the literals of these integers together."""
    limit = options.tuning.order_values
    return sum((x.width if x.width <= limit else 0) + 3 * len(x.direct) for x in roots)


def refuse(
    model: Model, templates: Sequence[Template], options: Options, size: int
) -> TooLargeError:
    """The error for a formula of this size, naming the constraints that cost most."""
    costs: Counter[str] = Counter()
    heaviest: dict[str, tuple[int, int]] = {}
    for template in templates:
        if template.source >= 0:
            constraint, cost = model.constraints[template.source], template.estimate(options)
            name = constraint.name.removeprefix("bee_")
            costs[name] += cost
            heaviest[name] = max(heaviest.get(name, (0, 0)), (cost, constraint.line))
    causes = [
        f"{name} {cost:,}" + (f" (most on line {heaviest[name][1]})" if heaviest[name][1] else "")
        for name, cost in costs.most_common(3)
    ]
    return TooLargeError(
        f"the model needs about {size:,} clauses, and --max-clauses is {clause_limit(options):,}"
        + (f"; the costliest constraints are {', '.join(causes)}" if causes else "")
    )
