"""The text that MiniZinc expects from a solver."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product

from fzn_bee.flatzinc.outputs import Output
from fzn_bee.model.records import Model
from fzn_bee.search.events import Solution, Status

_STATUS_LINES = {
    Status.COMPLETE: "==========\n",
    Status.SATISFIED: "",
    Status.UNSATISFIABLE: "=====UNSATISFIABLE=====\n",
    Status.UNBOUNDED: "=====UNBOUNDED=====\n",
    Status.UNKNOWN: "=====UNKNOWN=====\n",
}
_TRUTH = ("false", "true")
_ESCAPES = {
    **dict.fromkeys(range(32), " "),
    **str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"}),
}


class FlatZincWriter:
    """Formats one model's answers. A solution fills in a template that is made once."""

    def __init__(self, model: Model, outputs: Sequence[Output]) -> None:
        self._outputs = outputs
        self._template = "".join(map(_template, outputs)) + "----------\n"
        self._variables = [variable for output in outputs for variable in output.variables]
        self._boolean_places = [
            place
            for place, variable in enumerate(self._variables)
            if model.variables[variable].boolean
        ]

    def solution(self, solution: Solution) -> str:
        """The assignments to the output variables, and the line that ends them."""
        values = solution.values
        shown: list[int | str] = [values[variable] for variable in self._variables]
        for place in self._boolean_places:
            shown[place] = _TRUTH[shown[place] == 1]
        return self._template % tuple(shown)

    def status(self, status: Status) -> str:
        """The line that ends a search, if it has one."""
        return _STATUS_LINES[status]

    def statistics(self, values: Mapping[str, int | float | str]) -> str:
        """One block of statistics."""
        lines = [f"%%%mzn-stat: {name}={_literal(value)}\n" for name, value in values.items()]
        return "".join(lines) + "%%%mzn-stat-end\n"

    def core(self, assumptions: Iterable[str]) -> str:
        """The line that names assumptions which cannot all hold."""
        return f"%%%mzn-core: [{', '.join(assumptions)}]\n"

    def names(self) -> dict[int, str]:
        """The modeller's names for the output variables, such as `x[3]`."""
        names: dict[int, str] = {}
        for name, variables, dimensions in self._outputs:
            places = product(*(range(low, high + 1) for low, high in dimensions or ()))
            for variable, place in zip(variables, places, strict=True):
                names.setdefault(variable, f"{name}{list(place) or ''}".replace(", ", ","))
        return names


def _template(output: Output) -> str:
    name = output.name.replace("%", "%%")
    if output.dimensions is None:
        return f"{name} = %s;\n"
    index_sets = "".join(f"{low}..{high}, " for low, high in output.dimensions)
    places = ", ".join(["%s"] * len(output.variables))
    return f"{name} = array{len(output.dimensions)}d({index_sets}[{places}]);\n"


def _literal(value: int | float | str) -> str:
    """MiniZinc parses each value, so text is quoted, and so is a float such as `inf`."""
    if isinstance(value, int):
        return str(int(value))
    if isinstance(value, float) and abs(value) < float("inf"):
        return f"{value:.3f}" if round(value, 3) == value else repr(value)
    return f'"{str(value).translate(_ESCAPES)}"'
