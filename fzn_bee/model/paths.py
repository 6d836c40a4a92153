"""MiniZinc's `mzn_path` annotations, and the source text that they point to.

A path gives places, not names: an enum's value is a number in it, and an array's element is a
position. The names are read from the source, by patterns that know only the plain forms of a
declaration or a generator. Anything else, such as an enum defined in a data file, stays a number.
"""

import os
import re
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import accumulate, dropwhile, takewhile
from typing import NamedTuple

from fzn_bee.model.errors import InputError
from fzn_bee.model.text import read_text

_FRAME = re.compile(r"([^|]*)\|(\d{1,9})\|(\d{1,9})\|(\d{1,9})\|(\d{1,9})\|([^;]*);")
_COMMENT_OR_STRING = re.compile(r'%[^\n]*|/\*.*?\*/|("(?:[^"\\\n]|\\.)*")', re.DOTALL)
_NAME = r"(?:[A-Za-z_]\w*|'[^'\n]*')"
_ENUM = re.compile(rf"\benum\s+(\w+)\s*=\s*\{{\s*({_NAME}(?:\s*,\s*{_NAME})*)[\s,]*\}}\s*;")
_GENERATOR = re.compile(r"(\w+)(?:\s*,\s*\w+)*\s+in\s+(\{[^{}]*\}|[\w\s.]+?)\s*(?:[],)}|]|where\b)")
_DECLARATION = re.compile(r"\s*(?:array\s*\[([^][]*)\]\s*of\s+)?var\s+([^:]*?)\s*:\s*")
_LONGEST_QUOTE = 40


class Frame(NamedTuple):
    """One step of a path: a stretch of a file, and what is there."""

    file: str
    start: tuple[int, int]
    """A line and a column, both from 1. The line is 0 if MiniZinc made this step itself."""
    end: tuple[int, int]
    what: str
    """Such as `ca|abs` for a call, `id|x` for a name, `il|3` for a position, or `i=2`."""

    @property
    def binding(self) -> tuple[str, str] | None:
        """A loop variable and its value, if this step is a turn of a loop."""
        found = re.fullmatch(r"(\w+)=(.*)", self.what)
        return (found[1], found[2]) if found else None


def first_frame(path: str) -> Frame | None:
    """A path's outermost step."""
    return _frame(found) if (found := _FRAME.match(path)) else None


def frames(path: str) -> list[Frame]:
    """A path's steps, outermost first."""
    return list(map(_frame, _FRAME.finditer(path)))


def _frame(found: re.Match[str]) -> Frame:
    line, column, last_line, last_column = map(int, found.groups()[1:5])
    return Frame(found[1], (line, column), (last_line, last_column), found[6])


def written_frames(path: str) -> list[Frame]:
    """The steps within a path's outermost expression, before it enters any predicate's body."""
    placed = (frame for frame in frames(path) if frame.start[0])
    steps = list(dropwhile(lambda frame: frame.what.startswith(("id|", "vd")), placed))

    def within(frame: Frame) -> bool:
        return frame.file == steps[0].file and steps[0].start <= frame.start <= steps[0].end

    return list(takewhile(within, steps))


class Declaration(NamedTuple):
    """The text of a variable's type."""

    index_sets: list[str]
    values: str


class Source:
    """A model's file, with its comments blanked. It is empty if the file cannot be read."""

    def __init__(self, text: str) -> None:
        self._text = _COMMENT_OR_STRING.sub(lambda m: m[1] or re.sub(r"[^\n]", " ", m[0]), text)
        self._lines = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]

    def text(self, frame: Frame) -> str:
        """What is written there, on one line."""
        return " ".join(self._text[self._at(frame.start) : self._at(frame.end) + 1].split())

    def quote(self, frame: Frame) -> str:
        """The same, cut to fit in a report."""
        text = self.text(frame)
        return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."

    def declaration(self, name: Frame) -> Declaration:
        """The type of the variable that is declared there; empty if that is not plain."""
        end = self._at(name.start)
        found = _DECLARATION.fullmatch(self._text, self._text.rfind(";", 0, end) + 1, end)
        if not found:
            return Declaration([], "")
        return Declaration([part.strip() for part in (found[1] or "").split(",")], found[2])

    def loop_set(self, binding: Frame) -> str:
        """The set over which the loop variable there runs; empty if that is not plain."""
        found = _GENERATOR.match(self._text, self._at(binding.start))
        return found[2] if found and binding.what.startswith(f"{found[1]}=") else ""

    def members(self, values: str) -> list[str]:
        """All the members of the enum from which a set is drawn; none if it is of integers."""
        names = set(re.findall(rf"{_NAME}|\d+", self._defined(values)))
        drawn = (each for enum, each in self._enums.items() if names and names <= {enum, *each})
        return next(drawn, [])

    def value(self, values: str, number: int) -> str:
        """A value from this set, by its name if it has one."""
        members = self.members(values)
        return members[number - 1] if 0 < number <= len(members) else str(number)

    def ends(self, values: str) -> tuple[int | None, int | None]:
        """The first and last value of an index set, where the text shows them."""
        values, members = self._defined(values), self.members(values)
        if values in self._enums:
            return 1, len(members)
        low, _, high = (end.strip() for end in values.partition(".."))
        numbers = {member: number for number, member in enumerate(members, 1)}
        numbers |= {end: int(end) for end in (low, high) if re.fullmatch(r"-?[0-9]{1,18}", end)}
        return numbers.get(low), numbers.get(high)

    def _defined(self, values: str) -> str:
        return self._sets.get(values, values)

    @cached_property
    def _sets(self) -> dict[str, str]:
        return dict(re.findall(r"\bset\s+of\s+\w+\s*:\s*(\w+)\s*=\s*([^;]*?)\s*;", self._text))

    @cached_property
    def _enums(self) -> dict[str, list[str]]:
        return {name: re.findall(_NAME, members) for name, members in _ENUM.findall(self._text)}

    def _at(self, place: tuple[int, int]) -> int:
        return self._lines[min(place[0], len(self._lines)) - 1] + place[1] - 1


@lru_cache(maxsize=16)
def source(file: str) -> Source:
    """The file that a path names."""
    with suppress(InputError):
        if file.endswith(".mzn") and os.path.isfile(file):
            return Source(read_text(file))
    return Source("")
