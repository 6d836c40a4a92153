"""The part of a model that can change when only some decisions do."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from fzn_bee.model.records import Constraint, Domain, Model, Variable
from fzn_bee.model.signatures import SIGNATURES, scope


class Submodel(NamedTuple):
    """A smaller model whose first variables are `variables` of the whole."""

    model: Model
    variables: list[int]

    def merged(self, whole: Sequence[int], part: Sequence[int]) -> list[int]:
        """A solution of the whole, changed by a solution of the submodel."""
        values = list(whole)
        for variable, value in zip(self.variables, part, strict=False):
            values[variable] = value
        return values


class Submodels:
    """Cuts submodels, at a cost that follows their size rather than the model's."""

    def __init__(self, model: Model, domains: Sequence[Domain]) -> None:
        self.model, self.domains = model, domains
        constant = {v for v, domain in enumerate(domains) if domain[0][0] == domain[-1][1]}
        stays = constant | {constraint.defines for constraint in model.constraints}
        self.readers: list[list[int]] = [[] for _ in domains]
        self.followers: list[list[int]] = []
        """For each constraint, the variables that may have to change when another of its does."""
        for index, constraint in enumerate(model.constraints):
            variables = [v for v in dict.fromkeys(scope(constraint)) if v not in constant]
            for variable in variables:
                self.readers[variable].append(index)
            defines = constraint.defines
            self.followers.append([v for v in variables if v not in stays or v == defines])

    def around(self, free: Iterable[int], held: set[int], values: Sequence[int]) -> Submodel:
        """Free these and all that follow them, except the held; the rest keep their values."""
        model = self.model
        assert model.objective is not None
        variables = list(dict.fromkeys(free))
        numbers = {variable: number for number, variable in enumerate(variables)}
        touched: set[int] = set()
        for variable in variables:  # grows as it is read
            for index in self.readers[variable]:
                if index not in touched:
                    touched.add(index)
                    for other in self.followers[index]:
                        if other not in numbers and other not in held:
                            numbers[other] = len(variables)
                            variables.append(other)
        declared = [Variable("", self.domains[variable]) for variable in variables]
        constants: dict[int, int] = {}

        def number(variable: int) -> int:
            found = numbers.get(variable)
            if found is None:
                value = values[variable]
                found = numbers[variable] = constants.setdefault(value, len(declared))
                if found == len(declared):
                    declared.append(Variable("", ((value, value),)))
            return found

        constraints = []
        for index in sorted(touched):
            name, args, _, defines, *_ = model.constraints[index]
            renumbered: list[Any] = []
            for kind, arg in zip(SIGNATURES[name], args, strict=True):
                if kind in "bi":
                    renumbered.append(number(arg))
                else:
                    renumbered.append(tuple(map(number, arg)) if kind in "BI" else arg)
            constraints.append(Constraint(name, tuple(renumbered), 0, numbers.get(defines, -1)))
        objective = number(model.objective)
        return Submodel(
            Model(tuple(declared), tuple(constraints), (), objective, model.maximize), variables
        )
