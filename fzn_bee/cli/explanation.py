"""`--explain`: tables of the formula's size."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial

from fzn_bee.cli.conflict import paths_hint
from fzn_bee.model.naming import Names, own_names
from fzn_bee.model.options import Options
from fzn_bee.model.origins import Origin, identify, name_of, origin_of, values_of
from fzn_bee.model.records import Constraint, Model, interval
from fzn_bee.model.sizes import Representation, Sizes
from fzn_bee.processes.jobs import LostError
from fzn_bee.processes.workers import run_job
from fzn_bee.search.events import Caution, Event, Explanation, Link, Phase

_ROWS = 15


def explain(model: Model, options: Options) -> Generator[Event, None, None]:
    """Compile with and without simplification, in a worker."""
    yield Phase("explaining")
    try:
        explanation = yield from run_job(partial(_measure, model, options), options.time_limit)
    except LostError as error:
        explanation = Caution(f"{error}; the formula is not explained")
    yield explanation or Caution("the time ran out before the formula was explained")


def _measure(model: Model, options: Options, _: Link) -> Explanation:
    from fzn_bee.compiler.explain import plain_sizes, simplified_sizes

    return Explanation(plain_sizes(model, options), simplified_sizes(model, options))


def explanation_lines(model: Model, explanation: Explanation, names: Names) -> Iterator[str]:
    """The totals, the clauses by source and by kind, and the widest integers."""
    before, after = explanation
    yield f"Clauses: {_total(before)} before simplification, {_total(after)} after."
    yield _encoding(model, after)
    for heading, key in ("source", _source), ("kind of constraint", _kind):
        yield ""
        yield from _table(("before", "after", heading), _clause_rows(model, explanation, key))
    if after.widest:
        names = own_names(model, names)
        titles = identify(model, [held.variable for held in after.widest], names)
        rows = [
            (
                f"{held.values:,}",
                f"{title} in {values_of(model, held.variable, interval(held.low, held.high))}: "
                + ("not encoded" if after.estimated else _literals(model, held, names)),
            )
            for held, title in zip(after.widest, titles, strict=True)
        ]
        yield ""
        yield from _table(("values", "widest integers, after simplification"), rows)
    if hint := paths_hint(model):
        yield from ("", *hint)


def _total(sizes: Sizes) -> str:
    if sizes.refuted:
        return "none (refuted while compiling)"
    return f"{'about ' * sizes.estimated}{sizes.total:,}"


def _encoding(model: Model, sizes: Sizes) -> str:
    if sizes.lazy is None:
        return "Encoding: eager, so every constraint is clauses."
    kinds = Counter(_kind(model.constraints[index]) for index in sorted(sizes.lazy))
    listed = ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
    return f"Encoding: lazy for {listed or 'no constraint'}, and eager for the rest."


def _source(constraint: Constraint) -> str:
    origin = origin_of(constraint)
    return origin.place or str(Origin(origin.label)) or f"FlatZinc line {constraint.line}"


def _kind(constraint: Constraint) -> str:
    return constraint.name.removeprefix("bee_")


def _clause_rows(
    model: Model, explanation: Explanation, key: Callable[[Constraint], str]
) -> list[tuple[str, ...]]:
    """The costliest keys, and then rows that bring each column to its total."""
    keys = list(map(key, model.constraints))
    before, after = columns = Counter[str](), Counter[str]()
    for column, sizes in zip(columns, explanation, strict=True):
        for index, clauses in sizes.by_constraint.items():
            if index >= 0:
                column[keys[index]] += clauses
    ranked = sorted(dict.fromkeys(keys), key=lambda each: (-after[each], -before[each]))
    rows = [(before[each], after[each], each) for each in ranked[:_ROWS]]
    if rest := ranked[_ROWS:]:
        old, new = (sum(column[each] for each in rest) for column in columns)
        rows.append((old, new, f"({len(rest):,} more)"))
    old, new = explanation.before.total - before.total(), explanation.after.total - after.total()
    rows.append((old, new, "(the variables' own clauses)"))
    return [(f"{old:,}", f"{new:,}", text) for old, new, text in rows]


def _literals(model: Model, held: Representation, names: Names) -> str:
    if held.owner != held.variable:
        return f"a view of {name_of(model, held.owner, names)}"
    counts = {"order": held.order, "direct": held.direct, "binary": held.digits}
    kinds = [f"{count:,} {kind}" for kind, count in counts.items() if count]
    literals = f"{', '.join(kinds)} literals" if kinds else "no literals"
    return f"bounds in propagators, and {literals} at first" if held.lazy else literals


def _table(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Numbers aligned on the right, and text in the last column."""
    rows = [heading, *rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for *numbers, text in rows:
        yield "  ".join([*map(str.rjust, numbers, widths), text])
