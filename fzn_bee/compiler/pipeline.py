"""The compiler's steps, in order. It is a function: nothing is kept between calls."""

from fzn_bee.compiler.blueprint import Blueprint
from fzn_bee.compiler.formula import Formula
from fzn_bee.compiler.mixing import Form, choose
from fzn_bee.compiler.objective import bounding, unfold
from fzn_bee.compiler.passes import (
    assignments,
    implications,
    implied,
    loads,
    orderings,
    pair_sums,
    polarity,
    recovery,
    rectangles,
    sharing,
)
from fzn_bee.compiler.passes.unbounded import Assumed, assume_ranges, is_unbounded
from fzn_bee.constraints import builtins
from fzn_bee.constraints.problem import Problem
from fzn_bee.core.literals import RefutedError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model, Restrictions, interval


def compile_model(
    model: Model, options: Options, restrictions: Restrictions | None = None
) -> Formula:
    """The formula, of clauses alone, whose solutions are the model's, within the restrictions."""
    return Formula(prepare(model, options, restrictions))


def prepare(
    model: Model,
    options: Options,
    restrictions: Restrictions | None = None,
    searching: bool = False,
    form: Form = "eager",
) -> Blueprint:
    """Everything short of emitting clauses.

    If `searching`, the caller undertakes to hold the objective to `Objective.ceiling`.
    """
    assumed: Assumed = {}
    try:
        p = _simplify(model, options, restrictions or {}, assumed)
        _freeze(p)
    except RefutedError:
        return Blueprint(model, options, assumed)
    goal, definitions = polarity.relax(p, model, lambda uses: unfold(p, model, uses, searching))
    mix = choose(p, form, bounding(goal if form in ("auto", "limited") else None, options.tuning))
    return Blueprint(model, mix.options, assumed, p, goal, definitions, *mix[1:])


def simplified(
    model: Model, options: Options, restrictions: Restrictions | None = None
) -> Problem | None:
    """The model's simplified templates and domains, or None if simplifying refutes it."""
    try:
        return _simplify(model, options, restrictions or {}, {})
    except RefutedError:
        return None


def _simplify(model: Model, options: Options, limits: Restrictions, assumed: Assumed) -> Problem:
    p = _posted(model, options, limits, assumed)
    sharing.merge_duplicates(p)
    pair_sums.share_pair_sums(p)
    recovery.recover_cliques(p)
    implied.post_remainders(p)
    _decompose(p)
    implications.follow_implications(p)
    recovery.recover_alternatives(p)
    clauses = orderings.orderings(p)
    assignments.recover_assignments(p, model, clauses)
    rectangles.recover_rectangles(p, model, clauses)
    loads.post_loads(p, model)
    if options.simplify in ("sat", "bdd"):
        from fzn_bee.compiler.passes.complete import complete

        complete(p, model)
    recovery.recover_groups(p)
    sharing.merge_duplicates(p)
    _decompose(p)
    return p


def _posted(model: Model, options: Options, limits: Restrictions, assumed: Assumed) -> Problem:
    """The constraints at their first fixpoint, with every integer bounded."""
    p = Problem(model, options)
    unbounded = [v for v, x in enumerate(p.declared) if x is not None and is_unbounded(x)]
    if unbounded and not p.rules:  # only the rules can infer bounds
        ruled = _posted(model, options._replace(simplify="rules"), limits, assumed)
        limits = {**limits, **{v: (ruled.integer(v).lo, ruled.integer(v).hi) for v in unbounded}}
    for variable, bounds in limits.items():
        p.restrict(p.integer(variable), interval(*bounds))
    builtins.post_all(p, model.constraints)
    p.propagate()
    assume_ranges(p, model, unbounded, assumed)
    return p


def _decompose(p: Problem) -> None:
    """Decompose each template once, those that this posts included."""
    while fresh := p.undecomposed():
        for template in fresh:
            if template.alive:
                p.source = template.source
                template.decompose(p)
        p.propagate()


def _freeze(p: Problem) -> None:
    """Nothing is equated after this."""
    for template in p.living():
        template.normalise(p)
    p.prune_meanings()
