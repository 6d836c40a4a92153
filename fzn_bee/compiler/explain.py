"""Where a formula's clauses come from, and how its widest integers are held."""

from collections import Counter
from contextlib import suppress
from heapq import nlargest

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.pipeline import prepare
from fzn_bee.compiler.request import Request
from fzn_bee.core.integers import Int
from fzn_bee.model.errors import TooLargeError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.model.sizes import Representation, Sizes

_WIDEST = 10


def simplified_sizes(model: Model, options: Options) -> Sizes:
    """The formula that a search would start with. Estimated if it is too large to make."""
    return _sizes(Request(model, options).blueprint(), count=True)


def plain_sizes(model: Model, options: Options) -> Sizes:
    """The formula without simplification. Nothing will solve it, so a large one is estimated."""
    blueprint = prepare(model, options._replace(simplify="none"))
    return _sizes(blueprint, count=blueprint.estimate <= options.tuning.comfortable_clauses)


def _sizes(blueprint: Blueprint, count: bool) -> Sizes:
    by_source: Counter[int] = Counter()
    if blueprint.problem is None:
        return Sizes(0, by_source, [], refuted=True)
    lazy = blueprint.lazy or frozenset()
    sources = None if blueprint.lazy is None else {t.source for t in lazy if t.source >= 0}
    if count:
        with suppress(TooLargeError):
            formula = Formula(blueprint, by_source)
            return Sizes(len(formula.clauses), by_source, _widest(blueprint, formula), lazy=sources)
    by_source.clear()
    for template in blueprint.problem.templates:
        by_source[template.source] += (template not in lazy) * template.estimate(blueprint.options)
    total = max(blueprint.estimate, by_source.total())
    return Sizes(total, by_source, _widest(blueprint, None), estimated=True, lazy=sources)


def _widest(blueprint: Blueprint, formula: Formula | None) -> list[Representation]:
    assert blueprint.problem is not None
    integers = {v: x for v, x in enumerate(blueprint.problem.declared) if x and x.size > 2}
    owners: dict[Int, int] = {}
    found = []
    for variable in nlargest(_WIDEST, integers, key=lambda v: integers[v].size):
        x = integers[variable]
        held = Representation(variable, x.size, x.lo, x.hi, owners.setdefault(x.root, variable))
        if formula and (coded := formula.encoder.coded.get(x.root)):
            digits = len(coded.digits or ())
            held = held._replace(order=len(coded.order), direct=len(coded.direct), digits=digits)
            held = held._replace(lazy=bool(formula.theory and formula.theory.holds(x)))
        found.append(held)
    return found
