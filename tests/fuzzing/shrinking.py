"""Makes a failing case smaller, one step at a time, for as long as it still fails."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, TypeVar

from fzn_bee.model.records import Constraint, Domain, Model, interval
from fzn_bee.model.signatures import SIGNATURES, scope
from tests.fuzzing.cases import Case
from tests.fuzzing.damage import File

Subject = TypeVar("Subject")
Record = TypeVar("Record", bound=Any)


def shrunk(
    subject: Subject,
    fails: Callable[[Subject], bool],
    simpler: Callable[[Subject], Iterator[Subject]],
) -> Subject:
    """A subject that fails, while none of its simpler forms does."""
    before = None
    while subject != before:
        before, tried = subject, 0
        while (candidate := next(islice(simpler(subject), tried, None), None)) is not None:
            if fails(candidate):
                subject = candidate
            else:
                tried += 1
    return subject


def _without_a_part(items: Any) -> Iterator[Any]:
    """The sequence less each half, each quarter, and so on down to each item."""
    size = len(items)
    while size:
        for start in range(0, len(items), size):
            yield items[:start] + items[start + size :]
        size //= 2


def simpler_files(file: File) -> Iterator[File]:
    for lines in _without_a_part(file.content.splitlines(keepends=True)):
        yield file._replace(content=b"".join(lines))


def _with_a_default(record: Record) -> Iterator[Record]:
    for field, default in record._field_defaults.items():
        if getattr(record, field) != default:
            yield record._replace(**{field: default})


def simpler_cases(case: Case) -> Iterator[Case]:
    model, options, planted = case
    for constraints in _without_a_part(model.constraints):
        yield case._replace(model=model._replace(constraints=constraints))
    if (compact := _without_unused(case)) != case:
        yield compact
    if planted is not None:
        yield case._replace(planted=None)
    for simpler_options in _with_a_default(options):
        yield case._replace(options=simpler_options)
    for tuning in _with_a_default(options.tuning):
        yield case._replace(options=options._replace(tuning=tuning))
    for simpler_model in _simpler_models(model, planted):
        yield case._replace(model=simpler_model)


def _simpler_models(model: Model, planted: tuple[int, ...] | None) -> Iterator[Model]:
    yield from _with_a_default(model)
    for index, constraint in enumerate(model.constraints):
        for simpler in (*_shorter(constraint), *_with_a_default(constraint)):
            yield model._replace(constraints=_replaced(model.constraints, index, simpler))
    for index, variable in enumerate(model.variables):
        domains = () if variable.boolean else _narrower(variable.domain, planted and planted[index])
        forms = [variable._replace(domain=domain) for domain in domains]
        forms += [variable._replace(introduced=False)] * variable.introduced
        for form in forms:
            yield model._replace(variables=_replaced(model.variables, index, form))


def _replaced(items: tuple[Any, ...], index: int, item: Any) -> tuple[Any, ...]:
    return *items[:index], item, *items[index + 1 :]


def _shorter(constraint: Constraint) -> Iterator[Constraint]:
    """The constraint with one position dropped from all its arrays of variables and weights."""
    name, args = constraint.name, constraint.args
    kinds = "KBI" if "_lin_" in name or name == "array_int_element" else "BI"
    arrays = [place for place, kind in enumerate(SIGNATURES[name]) if kind in kinds]
    longest = max((len(args[place]) for place in arrays), default=0)
    for drop in range(longest if longest > 1 and name != "bee_table" else 0):
        cut = [a[:drop] + a[drop + 1 :] if place in arrays else a for place, a in enumerate(args)]
        yield constraint._replace(args=tuple(cut))


def _narrower(domain: Domain, planted: int | None) -> list[Domain]:
    if not domain or domain[0][0] == domain[-1][1]:
        return []
    if planted is not None:
        return [interval(planted, planted)]
    if len(domain) > 1:
        return [domain[1:], domain[:-1]]
    ((low, high),) = domain
    return [interval(low + 1, high), interval(low, high - 1)] if high - low < 30 else []


def _without_unused(case: Case) -> Case:
    """The case less the variables that no constraint mentions, numbered afresh."""
    model = case.model
    used = {x for constraint in model.constraints for x in scope(constraint)}
    kept = sorted(used | {model.objective} - {None})
    new = {old: index for index, old in enumerate(kept)}

    def renumbered(variables: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(new[x] for x in variables if x in new)

    constraints = [
        constraint._replace(
            args=tuple(
                new[arg] if kind in "bi" else renumbered(arg) if kind in "BI" else arg
                for kind, arg in zip(SIGNATURES[constraint.name], constraint.args, strict=True)
            ),
            defines=new.get(constraint.defines, -1),
        )
        for constraint in model.constraints
    ]
    variables = [model.variables[old] for old in kept]
    compact = model._replace(
        variables=tuple(v._replace(name=v.name and f"x{x}") for x, v in enumerate(variables)),
        constraints=tuple(constraints),
        outputs=renumbered(model.outputs),
        objective=new.get(model.objective),
        search=tuple(part._replace(variables=renumbered(part.variables)) for part in model.search),
        warm_start=tuple((new[x], value) for x, value in model.warm_start if x in new),
        split=renumbered(model.split),
    )
    return Case(compact, case.options, case.planted and tuple(case.planted[old] for old in kept))
