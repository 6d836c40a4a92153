"""A short way to write a model in Python, and a printer that uses it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from fzn_bee.model.records import BOOLEAN, UNBOUNDED, Constraint, Domain, Model, Variable
from tests.fuzzing.cases import Case

_PLAIN = {"bool": BOOLEAN, "int": UNBOUNDED}


def model_of(
    domains: Sequence[Domain | int | str],
    constraints: Sequence[tuple[Any, ...]],
    introduced: Sequence[int] = (),
    **fields: Any,
) -> Model:
    """A domain is ranges, a constant, "bool" or "int". By default all variables are outputs."""
    variables = tuple(
        Variable("", ((int(domain), int(domain)),), isinstance(domain, bool))
        if isinstance(domain, int)
        else Variable(f"x{x}", _PLAIN.get(domain, domain), domain == "bool", x in introduced)
        for x, domain in enumerate(domains)
    )
    calls = tuple(Constraint(name, tuple(args)) for name, *args in constraints)
    for index, variable in fields.pop("defines", {}).items():
        calls = (*calls[:index], calls[index]._replace(defines=variable), *calls[index + 1 :])
    return Model(variables, calls, **({"outputs": _named(variables)} | fields))


def printed(case: Case) -> str:
    """Python that builds the case again, fit for the table of regressions."""
    model = case.model
    fields = _changed(model._replace(variables=(), constraints=()), "outputs")
    if model.outputs != _named(model.variables):
        fields.append(f"outputs={model.outputs}")
    if introduced := [x for x, variable in enumerate(model.variables) if variable.introduced]:
        fields.append(f"introduced={introduced}")
    if defines := {i: c.defines for i, c in enumerate(model.constraints) if c.defines >= 0}:
        fields.append(f"defines={defines}")
    lists = [*map(_domain, model.variables)], [(c.name, *c.args) for c in model.constraints]
    options = _changed(case.options, "tuning")
    if tuning := _changed(case.options.tuning):
        options.append(f"tuning=Tuning({', '.join(tuning)})")
    parts = [f"model_of({', '.join([*map(repr, lists), *fields])})"]
    parts.append(f"Options({', '.join(options)})")
    if case.planted is not None:
        parts.append(f"planted={case.planted}")
    return "Case(\n" + "".join(f"    {part},\n" for part in parts) + ")"


def _named(variables: Sequence[Variable]) -> tuple[int, ...]:
    return tuple(x for x, variable in enumerate(variables) if variable.name)


def _domain(variable: Variable) -> Domain | int | str:
    if not variable.name:
        return bool(variable.domain[0][0]) if variable.boolean else variable.domain[0][0]
    return (
        "bool" if variable.boolean else "int" if variable.domain == UNBOUNDED else variable.domain
    )


def _changed(record: NamedTuple, skipped: str = "") -> list[str]:
    return [
        f"{field}={getattr(record, field)!r}"
        for field, default in record._field_defaults.items()
        if field != skipped and getattr(record, field) != default
    ]
