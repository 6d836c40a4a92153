"""The one table of flags, from which come the parsers and the solver configuration."""

import argparse
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple, NoReturn, get_args

from fzn_bee import __version__
from fzn_bee.model.options import TECHNIQUES, Options
from fzn_bee.model.records import Model

_MOST_WORKERS = 256
"""Each holds its own formula, so more is surely a slip, and one that could stall a machine."""


class Flag(NamedTuple):
    """A flag. If its `key` is a field of `Options`, its value goes there.

    The IDE passes an empty value or 0 for a flag that it has no value for, so a `parse`
    function returns None for those, which means "not given".
    """

    name: str
    key: str
    help: str
    """The IDE shows this alone, without the name."""
    metavar: str = ""
    """Empty for a switch, or if there are choices."""
    parse: Callable[[str], object] | None = None
    choices: tuple[str, ...] = ()

    @property
    def standard(self) -> bool:
        """Whether MiniZinc itself defines it."""
        return not self.name.startswith("--")


def whole_number(text: str) -> int:
    """Parse a number that is not negative."""
    if not (text.isascii() and text.isdigit() and len(text) <= 20):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at most 20 digits")
    return int(text)


def optional_number(text: str) -> int | None:
    """Parse a positive number, or 0 or nothing for none."""
    return whole_number(text or "0") or None


def optional_text(text: str) -> str | None:
    """Parse a name, or nothing for none."""
    return text or None


def _amount(text: str) -> float | None:
    if not re.fullmatch(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?|", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.05")
    return float(text or 0) or None


def _share(text: str) -> float | None:
    amount = _amount(text.removesuffix("%"))
    if amount and text.endswith("%"):
        return amount / 100
    if amount and amount > 1:
        raise argparse.ArgumentTypeError(f"{text} is more than the whole; for per cent, add %")
    return amount


def _seconds(milliseconds: str) -> float | None:
    return whole_number(milliseconds) / 1000 or None


def _seed(text: str) -> int:
    """MiniZinc passes any 64-bit number, and the engines take fewer bits."""
    return whole_number(text.removeprefix("-")) % 2_000_000_000


def _workers(text: str) -> int | None:
    if whole_number(text) > _MOST_WORKERS:
        raise argparse.ArgumentTypeError(f"at most {_MOST_WORKERS} workers can run")
    return optional_number(text)


def _techniques(text: str) -> frozenset[str]:
    names = text.replace(",", " ").split()
    for name in names:
        if name not in TECHNIQUES:
            raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(TECHNIQUES)}")
    return frozenset(names)


def _names(text: str) -> tuple[str, ...]:
    """A comma between brackets belongs to a name."""
    return tuple(re.findall(r"(?:[(\[][^)\]]*|[^,\s])+", text))


def _choice(name: str, key: str, help: str) -> Flag:
    return Flag(name, key, help, choices=get_args(Options.__annotations__[key]))


FLAGS: tuple[Flag, ...] = (
    Flag("-a", "all", "Print all solutions, or each better one when optimising"),
    Flag("-a-o", "all_optimal", "Print every optimal solution"),
    Flag("-i", "intermediate", "Print each better solution when optimising"),
    Flag("-n", "limit", "Stop a satisfaction problem at N solutions; 0 for all", "N", whole_number),
    Flag("-f", "free", "Accepted for MiniZinc: --search says how annotations are used"),
    Flag("-p", "workers", "Run N worker processes", "N", _workers),
    Flag("-r", "seed", "Seed the random choices", "SEED", _seed),
    Flag("-s", "statistics", "Print statistics"),
    Flag("-t", "time_limit", "Stop after MS milliseconds", "MS", _seconds),
    Flag("-v", "verbose", "Print progress lines on standard error"),
    _choice("--search", "search", "Take the search annotation as a hint, or follow it"),
    Flag("--count", "counting", "Only count the solutions"),
    Flag("--gap", "gap", "Stop within this share of the bound, such as 0.05", "SHARE", _share),
    Flag("--absolute-gap", "absolute_gap", "Stop within this distance of the bound", "X", _amount),
    Flag("--stop-after", "stop_after", "Stop after N improving solutions", "N", optional_number),
    _choice("--encoding", "encoding", "Integer constraints as clauses or propagators"),
    _choice("--simplify", "simplify", "Simplification before encoding"),
    _choice("--portions", "portions", "Portions for sat or bdd"),
    _choice("--sums", "sums", "Encoding of sums"),
    _choice("--all-different", "all_different", "Encoding of all_different"),
    _choice("--engine", "engine", "SAT engine"),
    Flag("--int-limit", "int_limit", "Range of unbounded integers", "N", optional_number),
    Flag("--max-clauses", "max_clauses", "Most clauses in a formula", "N", optional_number),
    Flag("--without", "without", "Search techniques to leave out", "A,B", _techniques),
    Flag("--core", "core", "List conflicting constraints"),
    Flag("--explain", "explain", "Show where clauses come from"),
    Flag("--proof", "proof", "Write a DRAT proof to this file", "FILE", optional_text),
    Flag("--cubes", "cubes", "Split into this many cubes", "N", optional_number),
    Flag("--split", "split", "Variables to split on", "X,Y", _names),
    Flag("--cluster", "cluster", "Dask scheduler for the cubes", "ADDRESS", optional_text),
    Flag("--checkpoint", "checkpoint", "File to save and resume from", "FILE", optional_text),
    Flag("--dimacs", "dimacs", "Only write the formula to this file", "FILE", optional_text),
)


class Parser(argparse.ArgumentParser):
    """A parser of some flags, whose errors are one line."""

    def __init__(
        self, prog: str, description: str, flags: Iterable[Flag] = FLAGS, epilog: str = ""
    ) -> None:
        super().__init__(
            prog,
            description=description,
            epilog=epilog,
            allow_abbrev=False,
            # A fixed width spares every run the import of `shutil`.
            formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(prog, 2, 30, 100),
        )
        self.add_argument("--version", action="version", version=f"fzn-bee {__version__}")
        for flag in flags:
            self._add_flag(flag)

    def _add_flag(self, flag: Flag) -> None:
        if flag.choices:
            default = Options._field_defaults.get(flag.key)
            self.add_argument(
                flag.name,
                dest=flag.key,
                help=f"{flag.help} (default: {default})",
                choices=flag.choices,
                type=lambda text: text or default,
            )
        elif flag.parse:
            self.add_argument(
                flag.name, dest=flag.key, help=flag.help, metavar=flag.metavar, type=flag.parse
            )
        else:
            self.add_argument(flag.name, dest=flag.key, help=flag.help, action="store_true")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def options_for(model: Model, arguments: argparse.Namespace) -> Options:
    """The options that parsed flags ask for, given the model's goal."""
    given = {
        key: value
        for key, value in vars(arguments).items()
        if key in Options._fields and value is not None
    }
    if model.objective is None:
        given["all_optimal"] = False
        if arguments.all or arguments.counting or arguments.limit is not None:
            given["solutions"] = arguments.limit or None
    elif arguments.counting:
        given["all_optimal"] = True
    return Options(**given)
