"""The solve item's annotations: searches, warm starts, neighbourhoods and ranked goals."""

from collections.abc import Iterable, Iterator

from fzn_bee.flatzinc.symbols import Symbols
from fzn_bee.flatzinc.syntax import Call, Expression, Text
from fzn_bee.model.errors import InputError
from fzn_bee.model.records import Branching, Constraint, Model, Priority, Reconstruction
from fzn_bee.model.text import excerpt

_Search = tuple[Branching | Priority, ...]

_MAXIMIZES = {
    **dict.fromkeys(("min_goal", "int_min_goal", "float_min_goal"), False),
    **dict.fromkeys(("max_goal", "int_max_goal", "float_max_goal", "sat_goal"), True),
}


class SolveAnnotations:
    """Collects what the annotations say."""

    def __init__(self, symbols: Symbols) -> None:
        self.goals: list[tuple[Expression, bool]] = []
        """What `goal_hierarchy` ranks, each with whether it is maximised."""
        self._symbols = symbols
        self._search: _Search = ()
        self._warm_start: list[tuple[int, int]] = []
        self._split: list[int] = []
        self._reconstructions: list[Reconstruction] = []
        self._assumed: list[Constraint] = []
        self._ignored: list[str] = []

    def read(self, annotations: list[Expression]) -> None:
        """Take the annotations of the solve item."""
        self._search = self._sequence(annotations)

    def added_to(self, model: Model) -> Model:
        """The model with all but the goals."""
        flat = tuple(_flattened(self._search))
        return model._replace(
            constraints=(*model.constraints, *self._assumed),
            search=flat,
            nested_search=() if flat == self._search else self._search,
            warm_start=tuple(self._warm_start),
            split=tuple(dict.fromkeys(self._split)),
            reconstructions=tuple(self._reconstructions),
            ignored=tuple(dict.fromkeys(self._ignored)),
        )

    def _sequence(self, annotations: list[Expression]) -> _Search:
        """The searches among some annotations, in order. The others are recorded."""
        found: list[Branching | Priority] = []
        for annotation in annotations:
            match annotation:
                case Call("seq_search" | "warm_start_array", [list(parts)]):
                    found += self._sequence(parts)
                case Call("int_search" | "bool_search", [array, select, choose, *explore]):
                    found.append(Branching(self._variables(array), _word(select), _word(choose)))
                    self._ignored += [_word(each) for each in explore if each != "complete"]
                case Call("priority_search", [array, list(parts), select, *_]):
                    variables = self._variables(array)
                    if len(variables) != len(parts):
                        raise InputError(
                            f"wrong length: priority_search has {len(variables)} variables "
                            f"for {len(parts)} searches"
                        )
                    searches = tuple(self._sequence([part]) for part in parts)
                    found.append(Priority(variables, searches, _word(select)))
                case Call("int_assign", [array, choose]):
                    found.append(Branching(self._variables(array), choose=_word(choose)))
                    self._ignored.append("int_assign")  # It would also forbid backtracking.
                case _:
                    self._record(annotation)
        return tuple(found)

    def _record(self, annotation: Expression) -> None:
        match annotation:
            case Call("warm_start", [array, values]):
                self._suggest(array, values)
            case Call("relax_and_reconstruct", [array, kept, *start]):
                share = min(max(0, self._symbols.convert("k", kept)), 100)
                self._reconstructions.append(Reconstruction(self._variables(array), share))
                for values in start:
                    self._suggest(array, values)
            case Call("assume", [array]):
                self._assumed.append(Constraint("bee_assume", (self._symbols.convert("B", array),)))
            case Call("bee_approximated", [Text(name)]):
                self._ignored.append(name)
            case Call("bee_split", [array]):
                self._split += self._variables(array)
            case Call("goal_hierarchy", [list(goals)]):
                self.goals += map(_goal, goals)
            case Call(name) | str(name) if not name.startswith("mzn_"):
                self._ignored.append(name)

    def _suggest(self, array: Expression, values: Expression) -> None:
        domains = [self._symbols.variables[i].domain for i in self._variables(values)]
        self._warm_start += [
            (variable, domain[0][0])
            for variable, domain in zip(self._variables(array), domains, strict=False)
            if domain
        ]

    def _variables(self, array: Expression) -> tuple[int, ...]:
        """The Booleans or integers of an annotation; none if it is about floats or sets."""
        kind = self._symbols.kind_of(array)
        if kind in ("F", "R", "Z"):
            return ()
        indices: tuple[int, ...] = self._symbols.convert("B" if kind == "B" else "I", array)
        return indices


def _word(annotation: Expression) -> str:
    """An annotation's name, without any arguments."""
    match annotation:
        case Call(name) | str(name):
            return name
    return "a value"


def _goal(annotation: Expression) -> tuple[Expression, bool]:
    match annotation:
        case Call(name, [value]) if name in _MAXIMIZES:
            return value, _MAXIMIZES[name]
    raise InputError(f"{excerpt(_word(annotation))} is not a goal that goal_hierarchy can rank")


def _flattened(search: Iterable[Branching | Priority]) -> Iterator[Branching]:
    for part in search:
        if isinstance(part, Branching):
            yield part
        else:
            for nested in part.searches:
                yield from _flattened(nested)
