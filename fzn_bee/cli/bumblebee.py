"""The `bumblebee` command, which solves a file in the original BEE's own format."""

import argparse
import sys

from fzn_bee.bumblebee.mapping import export, value_text
from fzn_bee.cli.flags import Parser
from fzn_bee.cli.report import Writer
from fzn_bee.cli.run import chosen_search, complain, run
from fzn_bee.flatzinc.protocol import FlatZincWriter
from fzn_bee.model.errors import BeeError
from fzn_bee.model.options import Options
from fzn_bee.model.records import Model
from fzn_bee.runs.streams import Events
from fzn_bee.search.events import Solution, Status

_PROGRAM = "bumblebee"


def main() -> int:
    """Check, compile or solve the file that the command line names."""
    parser = Parser(_PROGRAM, "Solve a BumbleBEE model.")
    parser.add_argument("-check", action="store_true", help="Only read the file, for its errors")
    parser.add_argument(
        "-dimacs",
        dest="files",
        nargs=2,
        metavar=("CNF", "MAP"),
        help="Write the formula, and the literals of each variable's values, and stop",
    )
    parser.add_argument("file", metavar="FILE", help="One constraint a line, and then the goal")
    arguments = parser.parse_args(sys.argv[1:])
    if not arguments.check:
        run(_PROGRAM, arguments, lambda: _load(arguments), _search)
    try:
        _load(arguments)
    except BeeError as error:
        return complain(_PROGRAM, error)
    return 0


def _load(arguments: argparse.Namespace) -> tuple[Model, Writer]:
    """Read the file. Its goal stands in for the flags `-n` and `-i`, unless they are given."""
    from fzn_bee.bumblebee.reader import read

    model, solutions = read(arguments.file)
    arguments.intermediate = True
    if arguments.limit is None and not (arguments.all or arguments.counting):
        arguments.limit = solutions or 0
    return model, _BumbleWriter(model, arguments.limit if model.objective is None else None)


def _search(model: Model, options: Options, arguments: argparse.Namespace) -> Events:
    if arguments.files:
        return export(model, options, *arguments.files)
    return chosen_search(model, options, arguments)


class _BumbleWriter(FlatZincWriter):
    """The original's output: like FlatZinc's, but `==========` says that the goal is met."""

    def __init__(self, model: Model, wanted: int | None) -> None:
        super().__init__(model, ())
        self._model = model
        self._wanted, self._found = wanted, 0

    def solution(self, solution: Solution) -> str:
        self._found += 1
        lines = []
        for index in self._model.outputs:
            variable, value = self._model.variables[index], solution.values[index]
            lines.append(f"{variable.name} = {value_text(variable, value)}\n")
        return "".join(lines) + super().solution(solution)

    def status(self, status: Status) -> str:
        met = status is Status.SATISFIED and self._found == self._wanted
        return super().status(Status.COMPLETE if met else status)


if __name__ == "__main__":
    sys.exit(main())
