"""Chooses the kind of run: a count, a search beyond assumed ranges, cubes, or a portfolio."""

from functools import partial

from fzn_bee.model.options import Options
from fzn_bee.model.ranges import has_unbounded
from fzn_bee.model.records import Model
from fzn_bee.runs.portfolio import solve_by_portfolio
from fzn_bee.runs.streams import Events, warning_once
from fzn_bee.search.events import Caution


def solve(model: Model, options: Options, *, sequel: bool = False) -> Events:
    """Search until done or out of time. Ends with `Finished`, or raises `BeeError`.

    Solutions and bounds only ever improve, except that `all_optimal` adds equally good
    solutions. Closing the generator kills the workers. A `sequel` follows an earlier search of
    the same run, on a variant of its model, and shares its checkpoint.
    """
    if options.counting:
        from fzn_bee.runs.counting import count

        events = count(model, options, partial(solve, sequel=sequel))
    elif has_unbounded(model):
        from fzn_bee.runs.unbounded.widening import widening

        events = widening(model, options, _solve_within_ranges, sequel)
    else:
        events = _solve_within_ranges(model, options, sequel=sequel)
    return warning_once(events)


def _solve_within_ranges(model: Model, options: Options, *, sequel: bool) -> Events:
    """One search, by a portfolio or in cubes: a `widening.Search`."""
    splitting = options.cubes or options.split or options.cluster or options.checkpoint
    if options.search == "fixed" and model.search:
        if splitting and not sequel:
            yield Caution("a fixed search keeps its order, so it uses no cubes or checkpoint")
        yield from solve_by_portfolio(model, options._replace(workers=1))
    elif splitting:
        from fzn_bee.runs.cubes.run import solve_in_cubes

        yield from solve_in_cubes(model, options, sequel=sequel)
    else:
        yield from solve_by_portfolio(model, options)
