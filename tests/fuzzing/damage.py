"""Damaged input files, which must be read as a model or refused with a message."""

import re
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

from fzn_bee.api.bee.templates import TEMPLATES
from fzn_bee.bumblebee.reader import read as read_bumblebee
from fzn_bee.check.evaluators import EVALUATORS
from fzn_bee.compiler.pipeline import compile_model
from fzn_bee.flatzinc.reader import read as read_flatzinc
from fzn_bee.model.errors import BeeError
from fzn_bee.model.options import Options
from fzn_bee.model.signatures import SIGNATURES
from tests.fuzzing.cases import tiny_case
from tests.fuzzing.writers import as_json, as_text

SUFFIXES = (".fzn", ".fzn.json", ".bee")
LONGEST_MESSAGE = 400

_TOKEN = re.compile(r'"[^"\n]*"|\w+|\.\.|::|\s+|.', re.DOTALL)
_STRANGERS = (
    *"()[]{},;:=-%\"'\\\n\r\t\0\u00e9\u0663\u2028\ufeff",
    *("..", "::", "[]", "{}", "[[]]", '""', "null", "true", "false", "1.5", "1e999", "NaN"),
    *("0", "-1", "0x1F", "0o9", "1..0", str(2**63), "9" * 5000, "[" * 2000, "x" * 3000),
    *("var", "int", "float", "set", "of", "array", "predicate", "solve", "minimize"),
)


class File(NamedTuple):
    """The bytes of an input file, and the end of its name."""

    suffix: str
    content: bytes


def damaged_file(seed: int | str, suffix: str | None = None) -> File:
    rng = Random(seed)
    suffix = suffix or rng.choice(SUFFIXES)
    if suffix == ".bee":
        text = _bumblebee(rng)
    else:
        text = (as_text if suffix == ".fzn" else as_json)(tiny_case(seed).model)
    for _ in range(rng.choice((0, 1, 1, 1, 2, 4))):
        text = _mutated(rng, text)
    content = text.encode(rng.choice((*8 * ["utf-8"], "utf-8-sig", "utf-16", "latin-1")), "replace")
    if rng.random() < 0.1:
        cut = rng.randint(0, len(content))
        content = content[:cut] + rng.choice((b"", rng.randbytes(2) + content[cut:]))
    return File(suffix, content)


def judge_file(file: File) -> bool:
    """Whether the file was accepted. Whatever is accepted must evaluate and compile."""
    with TemporaryDirectory() as directory:
        path = Path(directory, "input" + file.suffix)
        path.write_bytes(file.content)
        try:
            model = (read_bumblebee if file.suffix == ".bee" else read_flatzinc)(str(path))[0]
            compile_model(model, Options(max_clauses=50_000))
        except BeeError as error:
            message = str(error).replace(directory, "")
            assert 0 < len(message) < LONGEST_MESSAGE, f"long message: {message[:100]}"
            return False
    lowest = [variable.domain[0][0] if variable.domain else 0 for variable in model.variables]
    for constraint in model.constraints:
        EVALUATORS[constraint.name](lowest, *constraint.args)
    return True


def _bumblebee(rng: Random) -> str:
    def argument(kind: str, length: int) -> str:
        if kind.isupper():
            return "[" + ", ".join(argument(kind.lower(), 0) for _ in range(length)) + "]"
        words = {"b": ("p", "-p", "q", "-r", "true"), "i": ("x", "y", "z[1]", "w", "2")}
        return rng.choice(words.get(kind, ("-1", "0", "1", "2", "3")))

    lines = ["% a comment", "new_bool(p)", "new_temp_bool(q)", "new_int(x, -2, 5)"]
    lines += ["new_int(y, [1, 3-5])", "new_int_dual(z[1], 0, 3)", "new_int_plusK(w, x, 2)"]
    for name in rng.choices(sorted(TEMPLATES), k=rng.randint(1, 4)):
        length = rng.randrange(4)
        lines.append(f"{name}({', '.join(argument(k, length) for k in TEMPLATES[name].kinds)})")
    lines.append("solve " + rng.choice(("satisfy", "satisfy(3)", "minimize x", "maximize(y)")))
    return "\n".join(lines) + "\n"


def _mutated(rng: Random, text: str) -> str:
    """One line or one token is dropped, repeated or replaced."""
    by_line = rng.random() < 0.2
    parts = (text.splitlines(keepends=True) if by_line else _TOKEN.findall(text)) or [""]
    place = rng.randrange(len(parts))
    old = parts[place]
    alike = [part for part in parts if part[:1].isalnum() == old[:1].isalnum()]
    stranger = rng.choice(_STRANGERS)
    renamed = re.sub(r"[a-z]+_\w+", rng.choice(sorted(SIGNATURES)), old, count=1)
    parts[place] = rng.choice(
        ("", old * 2, rng.choice(alike), rng.choice(alike), stranger, stranger + old, renamed)
    )
    return "".join(parts)
