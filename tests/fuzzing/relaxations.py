"""Judges the linear program, which a small model's search would finish without."""

from collections.abc import Sequence
from random import Random
from unittest.mock import Mock

import numpy as np

from fzn_bee.compiler.linear.relaxation import Relaxation, linearise
from fzn_bee.compiler.request import Request
from fzn_bee.lp.simplex import Simplex
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.search.state.compilation import compile_request
from fzn_bee.search.state.context import Context
from fzn_bee.search.strategies.relaxation.linear import LinearModel
from fzn_bee.search.strategies.relaxation.parts import Parts

STEPS = 25


def probe_relaxation(
    model: Model, options: Options, solutions: Sequence[Sequence[int]]
) -> LinearModel | None:
    """The rows admit these solutions, and no bound or refutation passes them."""
    rng = Random(options.seed)
    context = Context(model, options._replace(time_limit=None), Mock())
    compilation, incumbent = compile_request(context, Request(model, options)), context.incumbent
    formula = compilation.formula if rng.random() < 0.5 else None
    relaxation = linearise(compilation.prepared.blueprint)
    if relaxation is None:
        return None
    for solution in rng.sample(solutions, min(len(solutions), 10)):
        _admit(relaxation, solution, incumbent.cost(solution))
    ranked = sorted(solutions, key=incumbent.cost)
    best = incumbent.cost(ranked[0])
    if model.objective is not None and rng.random() < 0.7:
        incumbent.best = ranked[-1]
        incumbent.upper = rng.choice((best, incumbent.cost(ranked[-1]))) + 1
    linear = LinearModel(compilation, relaxation)
    parts = Parts(linear, context)
    for step in range(STEPS):
        if step == 2 and linear.complete and rng.random() < 0.3:
            parts.search_one()
        linear.step()
        linear.report()
        assert incumbent.lower <= best, "false bound from the relaxation"
        if context.finished:
            break
    if formula and incumbent.upper > best:
        held = [literal for pair in enumerate(ranked[0]) for literal in formula.fixing(*pair)]
        assert not compilation.prover.ask(held, 300).refuted, "false reduced costs"
    return linear


def _admit(relaxation: Relaxation, solution: Sequence[int], cost: int) -> None:
    program, known = relaxation.program, relaxation.point(solution)
    lower, upper = (
        np.array([known.get(tag, ends[side]) for tag, ends in relaxation.box.items()], np.int64)
        for side in (0, 1)
    )
    simplex = Simplex(program)
    simplex.confine((lower, upper))
    while len(lower) and (certificate := simplex.solve(10_000)[1]):
        assert not certificate.refutes(relaxation.in_units(cost)), f"rows exclude {solution}"
        if not simplex.load_broken():
            break
