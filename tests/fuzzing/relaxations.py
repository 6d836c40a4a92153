"""Judges the linear relaxation, which a small model's search would finish without."""

from collections.abc import Sequence
from random import Random
from unittest.mock import Mock, patch

from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.relaxation import Relaxation, linearise
from fzn_bee.compiler.request import Request
from fzn_bee.lp.program import Program
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.search.state.compilation import compile_request
from fzn_bee.search.state.context import Context
from fzn_bee.search.strategies.relaxation.branching import Branching

STEPS = 20


def probe_relaxation(model: Model, options: Options, solutions: Sequence[Sequence[int]]) -> bool:
    """The rows admit these solutions, and no bound passes them. Whether there is a relaxation."""
    if model.objective is None:
        return False
    rng = Random(options.seed)
    context = Context(model, options._replace(time_limit=None), Mock())
    compilation = compile_request(context, Request(model, options))
    formula, incumbent = compilation.formula, context.incumbent
    relaxation = linearise(formula.blueprint)
    if relaxation is None:
        return False
    _admit(formula, relaxation, rng.sample(solutions, min(len(solutions), 10)))
    ranked = sorted(solutions, key=incumbent.cost)
    best = incumbent.cost(ranked[0])
    incumbent.best = ranked[-1]
    incumbent.upper = rng.choice((best, incumbent.cost(ranked[-1]))) + 1
    if incumbent.upper > formula.objective.ceiling + 1:
        return True
    with (
        patch("fzn_bee.search.strategies.relaxation.tree.ROUNDING", rng.choice((-1, -1, 0.3))),
        patch("fzn_bee.search.strategies.relaxation.branching.UNCUT", rng.choice((-1, 0.003))),
    ):
        search = Branching(compilation, relaxation)
        for _ in range(STEPS):
            search.search(0.002)
            assert incumbent.lower <= best, "false bound from the relaxation"
    columns = search.bounder.columns
    fixed = columns.literals(search.bounder.box, columns.whole)
    if incumbent.upper > best:
        held = [literal for pair in enumerate(ranked[0]) for literal in formula.fixing(*pair)]
        assert not compilation.quick.ask(fixed + held, 300).refuted, "false reduced costs"
    return True


def _admit(formula: Formula, relaxation: Relaxation, solutions: Sequence[Sequence[int]]) -> None:
    rows, cost, constant, unit = relaxation
    p, model = formula.problem, formula.blueprint.model
    program = Program([row for row in rows.rows if row.exact], cost, rows.box(cost))
    program.add([row for row in rows.rows if not row.exact])
    whole = program.lower, program.upper
    for solution in solutions:
        state = {}
        for variable, value in enumerate(solution):
            x = p.integer(variable)
            if not x.fixed:
                state[x.root.tag] = own = (value - x.offset) // x.scale
                truths = [(lit, own >= v) for v, lit in x.root.order.items()]
                truths += [(lit, own == v) for v, lit in x.root.direct.items()]
                state |= {abs(p.find(lit)): int(true == (p.find(lit) > 0)) for lit, true in truths}
        lower, upper = whole[0].copy(), whole[1].copy()
        for tag in state.keys() & program.columns:
            lower[program.columns[tag]] = upper[program.columns[tag]] = state[tag]
        program.confine(lower, upper)
        if certificate := program.solve(10_000)[1]:
            room = (-1 if model.maximize else 1) * solution[model.objective] - constant
            assert certificate.least * unit <= room * certificate.scale, f"rows exclude {solution}"
