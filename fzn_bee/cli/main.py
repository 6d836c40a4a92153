"""The `fzn-bee` command. Each subcommand imports what it needs, since start-up time counts."""

import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from fzn_bee.cli.flags import FLAGS, Parser
from fzn_bee.cli.report import Writer
from fzn_bee.cli.run import complain, run
from fzn_bee.flatzinc.protocol import FlatZincWriter
from fzn_bee.flatzinc.reader import load
from fzn_bee.model.errors import BeeError
from fzn_bee.model.records import Model

if TYPE_CHECKING:
    from pathlib import Path

_PROGRAM = "fzn-bee"
_NOT_FOR_DECODE = (
    *("core", "explain", "proof", "dimacs", "cubes", "split", "cluster", "checkpoint"),
    *("counting", "gap", "absolute_gap", "stop_after"),
)


def main() -> int:
    """Run the subcommand that the first argument names, or else solve a file."""
    words = sys.argv[1:]
    try:
        if words and words[0] in COMMANDS:
            command = COMMANDS[words[0]]
            return command(partial(Parser, f"{_PROGRAM} {words[0]}", _summary(command)), words[1:])
        return _solve(words)
    except BeeError as error:
        return complain(_PROGRAM, error)
    except KeyboardInterrupt:
        return 1


def _summary(command: object) -> str:
    return command.__doc__ or ""


def _load(arguments: Namespace) -> tuple[Model, Writer]:
    path = arguments.file
    if path.lower().endswith(".mzn"):
        import shlex

        raise BeeError(
            f"{path} is MiniZinc, not FlatZinc; run: minizinc --solver bee {shlex.quote(path)}"
        )
    several = arguments.all or arguments.all_optimal or arguments.counting
    found = load(path, listing=several or arguments.limit not in (None, 1))
    return found.model, FlatZincWriter(*found)


def _solve(words: list[str]) -> int:
    listing = "".join(f"\n  {name:12}{_summary(command)}" for name, command in COMMANDS.items())
    parser = Parser(_PROGRAM, "Solve a FlatZinc model.", epilog="other commands:" + listing)
    parser.add_argument("file", metavar="FILE", help="A .fzn or .fzn.json file")
    arguments = parser.parse_args(words)
    run(_PROGRAM, arguments, partial(_load, arguments))


def _decode(new_parser: Callable[..., Parser], words: list[str]) -> int:
    """Turn a SAT solver's answer to a --dimacs formula into the model's solution."""
    from fzn_bee.runs.dimacs import decode

    parser = new_parser(flag for flag in FLAGS if flag.key not in _NOT_FOR_DECODE)
    parser.add_argument("file", metavar="FILE", help="The model, with the flags that --dimacs had")
    parser.add_argument("answer", metavar="ANSWER", help="The SAT solver's output; - for stdin")
    parser.set_defaults(counting=False)
    arguments = parser.parse_args(words)
    run(
        _PROGRAM,
        arguments,
        partial(_load, arguments),
        lambda model, options, _: decode(model, options, arguments.answer),
    )


def _register(new_parser: Callable[..., Parser], words: list[str]) -> int:
    """Tell MiniZinc and its IDE about this solver."""
    from fzn_bee.cli.registration import register, user_directory

    directory = _directory(new_parser(()), words)
    print(f"Wrote {register(directory)}")
    if directory != user_directory():
        print(f"MiniZinc finds it there if MZN_SOLVER_PATH names {directory}")
    return 0


def _unregister(new_parser: Callable[..., Parser], words: list[str]) -> int:
    """Undo register."""
    from fzn_bee.cli.registration import unregister

    directory = _directory(new_parser(()), words)
    path = unregister(directory)
    print(f"Removed {path}" if path else f"Nothing was registered in {directory}")
    return 0


def _directory(parser: Parser, words: list[str]) -> "Path":
    from pathlib import Path

    from fzn_bee.cli.registration import user_directory

    parser.add_argument("--dir", type=Path, default=user_directory(), help="Default: %(default)s")
    return Path(parser.parse_args(words).dir).absolute()


def _doctor(new_parser: Callable[..., Parser], words: list[str]) -> int:
    """Check the installation, and say how to mend it."""
    from fzn_bee.cli.doctor import examine

    new_parser(()).parse_args(words)
    return 0 if examine() else 1


COMMANDS = {
    "register": _register,
    "unregister": _unregister,
    "doctor": _doctor,
    "decode": _decode,
}
