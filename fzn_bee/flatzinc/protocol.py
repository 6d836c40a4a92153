"""The text that MiniZinc expects from a solver."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from fzn_bee.flatzinc.outputs import Output
from fzn_bee.model.records import Model
from fzn_bee.search.events import Solution, Status

if TYPE_CHECKING:
    from fzn_bee.floats.lowering import Floats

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

    def __init__(
        self, model: Model, outputs: Sequence[Output], floats: "Floats | None" = None
    ) -> None:
        self._outputs, self._floats = outputs, floats
        self._template = "".join(map(_template, outputs)) + "----------\n"
        # A float's place first gets the value of any variable at all.
        places = [(x, output.floats) for output in outputs for x in output.variables]
        self._variables = [0 if real else x for x, real in places]
        self._float_places = [(place, x) for place, (x, real) in enumerate(places) if real]
        self._boolean_places = [
            place
            for place, (x, real) in enumerate(places)
            if not real and model.variables[x].boolean
        ]

    def solution(self, solution: Solution) -> str:
        """The assignments to the output variables, and the line that ends them."""
        values = solution.values or (0,)
        shown: list[float | str] = [values[variable] for variable in self._variables]
        for place in self._boolean_places:
            shown[place] = _TRUTH[shown[place] == 1]
        if self._floats:
            reals = self._floats.values(values)
            for place, x in self._float_places:
                shown[place] = reals[x]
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
        for output in self._outputs:
            for variable, name in () if output.floats else output.names():
                names.setdefault(variable, name)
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
