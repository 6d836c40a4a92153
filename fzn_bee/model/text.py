"""What every input format shares: decoding a file, and the limits on what it may hold."""

import json
import os
import re

from fzn_bee.model.errors import InputError

MAX_NESTING = 32
"""Brackets within brackets. The grammars recurse, and real files stay under ten."""

MAX_DIGITS = 64
"""Characters in a number, which is checked first because converting takes quadratic time."""

MAX_INTEGER = 2**63
"""The largest magnitude of an integer, as in MiniZinc."""


def read_text(path: str | os.PathLike[str]) -> str:
    """The text of a file, as `decode` gives it."""
    file = os.fspath(path)
    try:
        with open(file, "rb") as stream:
            return decode(stream.read(), file)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", file=file) from None


def decode(data: bytes, file: str) -> str:
    """UTF-8, UTF-16 or UTF-32 as text, with `\\n` for every line end.

    Other bytes, such as Latin-1's accents, become U+FFFD. Only comments and labels can hold them.
    """
    text = data.decode(json.detect_encoding(data), "replace")
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    if "\0" in text:
        raise InputError("not a text file", text.count("\n", 0, text.index("\0")) + 1, file)
    return text.removeprefix("\ufeff").removesuffix("\x1a")


def integer(digits: str) -> int:
    """The value of a well-formed decimal, `0x` or `0o` literal that is within the limits."""
    if len(digits) > MAX_DIGITS:
        raise InputError(f"a number has more than {MAX_DIGITS} digits")
    value = int(digits, 0 if "x" in digits or "o" in digits else 10)
    if abs(value) > MAX_INTEGER:
        raise InputError(f"the integer {digits} does not fit in 64 bits")
    return value


def check_nesting(code: str, first_line: int = 1) -> None:
    """Refuse brackets nested too deeply in `code`, which holds no strings or comments."""
    depth = 0
    for bracket in re.finditer(r"[][(){}]", code):
        depth = depth + 1 if bracket[0] in "[({" else max(depth - 1, 0)
        if depth > MAX_NESTING:
            line = first_line + code.count("\n", 0, bracket.start())
            raise InputError(f"brackets are nested more than {MAX_NESTING} deep", line)


def excerpt(text: str) -> str:
    """A piece of the input, quoted and cut to fit in a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
