"""Writes a model as FlatZinc, in text or as JSON."""

import json
from typing import Any

from fzn_bee.model.records import UNBOUNDED, Constraint, Domain, Model, Variable
from fzn_bee.model.signatures import SIGNATURES


def as_text(model: Model) -> str:
    lines = []
    for index, variable in enumerate(model.variables):
        if variable.name:
            notes = " :: output_var" * (index in model.outputs)
            notes += " :: var_is_introduced" * variable.introduced
            lines.append(f"var {_type(variable)}: {variable.name}{notes};")
    shown = [_term(model, x) for x in model.outputs if not model.variables[x].boolean]
    span = f"[1..{len(shown)}]"
    lines.append(f"array {span} of var int: shown :: output_array({span}) = {_text(shown)};")
    for constraint in model.constraints:
        arguments = ",".join(map(_text, _arguments(model, constraint)))
        lines.append(f'constraint {constraint.name}({arguments}) :: mzn_constraint_name("c;");')
    searches = [
        f"int_search({_text([_term(model, x) for x in variables])},{select},{choose},complete)"
        for variables, select, choose in model.search
    ]
    goal = "" if model.objective is None else _text(_term(model, model.objective))
    lines.append(f"solve :: seq_search({_text(searches)}) {_method(model)} {goal};")
    return "\n".join(lines) + "\n"


def as_json(model: Model) -> str:
    variables = {
        variable.name: {"type": "bool" if variable.boolean else "int"}
        | ({} if variable.boolean or variable.domain == UNBOUNDED else {"domain": variable.domain})
        for variable in model.variables
        if variable.name
    }
    shown = [_term(model, x) for x in model.outputs]
    solve = {"method": _method(model), "ann": [{"id": "bee_split", "args": [shown]}]}
    if model.objective is not None:
        solve["objective"] = _term(model, model.objective)
    document = {
        "variables": variables,
        "arrays": {"shown": {"a": shown[:1]}},
        "constraints": [{"id": c.name, "args": _arguments(model, c)} for c in model.constraints],
        "output": [*shown, "shown"],
        "solve": solve,
        "version": "1.0",
    }
    return json.dumps(document).replace("}, ", "},\n")


def _method(model: Model) -> str:
    return "satisfy" if model.objective is None else "maximize" if model.maximize else "minimize"


def _type(variable: Variable) -> str:
    if variable.boolean:
        return "bool"
    return "int" if variable.domain == UNBOUNDED else _set(variable.domain)


def _set(domain: Domain) -> str:
    """Text lists every value of a set with holes, so a wide one is written as its hull."""
    if len(domain) == 1 or sum(high - low for low, high in domain) > 1000:
        return f"{domain[0][0]}..{domain[-1][1]}"
    return "{" + ",".join(str(x) for low, high in domain for x in range(low, high + 1)) + "}"


def _term(model: Model, index: int) -> str | int:
    name, domain, boolean = model.variables[index][:3]
    return name or (bool(domain[0][0]) if boolean else domain[0][0])


def _arguments(model: Model, constraint: Constraint) -> list[Any]:
    forms = {
        "i": lambda arg: _term(model, arg),
        "I": lambda arg: [_term(model, x) for x in arg],
        "k": int,
        "K": list,
        "S": lambda arg: {"set": arg},
    }
    kinds = SIGNATURES[constraint.name].replace("b", "i").replace("B", "I")
    return [forms[kind](arg) for kind, arg in zip(kinds, constraint.args, strict=True)]


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ",".join(map(_text, value)) + "]"
    if isinstance(value, dict):
        return _set(value["set"])
    return str(value).lower() if isinstance(value, bool) else str(value)
