"""Finds instances in files, in folders laid out like the Challenge's archive, and in lists."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.command import BenchmarkError

_FLAT = (".fzn", ".fzn.json")
_COMMENT_OR_STRING = re.compile(r'%.*|/\*[\s\S]*?\*/|"(?:\\.|[^"\\\n])*"')


class Instance(NamedTuple):
    """A model with its data, or one FlatZinc file."""

    name: str
    files: tuple[Path, ...]

    @property
    def flat(self) -> bool:
        return self.files[0].name.endswith(_FLAT)

    def digest(self) -> str:
        """Changes with the content of the files."""
        return hashlib.sha256(b"\0".join(map(Path.read_bytes, self.files))).hexdigest()[:16]


def find(paths: Iterable[Path], only: str = "", *, flat: bool = False) -> list[Instance]:
    """The instances whose names match `only`. FlatZinc counts only if `flat`."""
    try:
        pattern = re.compile(only)
    except re.error as error:
        raise BenchmarkError(f"{only!r} is no regular expression: {error}") from None
    found = []
    for path in paths:
        here = [instance for instance in _at(path) if flat or not instance.flat]
        if not here:
            raise BenchmarkError(f"{path} holds no {'' if flat else 'MiniZinc '}instance")
        found += [instance for instance in here if pattern.search(instance.name)]
    if not found:
        raise BenchmarkError(f"no instance's name matches {only!r}")
    for name, times in Counter(instance.name for instance in found).items():
        if times > 1:
            raise BenchmarkError(f"{times} instances are called {name}")
    for file in (file for instance in found for file in instance.files):
        if not file.is_file():
            raise BenchmarkError(f"{file} does not exist")
    return found


def _at(path: Path) -> Iterable[Instance]:
    if not path.exists():
        raise BenchmarkError(f"{path} does not exist")
    if path.is_dir():
        return _in_folder(path)
    if path.name.endswith((".mzn", *_FLAT)):
        return [Instance(path.stem, (path,))]
    return _in_list(path)


def _in_list(path: Path) -> list[Instance]:
    try:
        listed = [
            Instance(str(entry["name"]), tuple(path.parent / file for file in entry["files"]))
            for entry in json.loads(path.read_bytes())
        ]
        if all(instance.files for instance in listed):
            return listed
    except (ValueError, TypeError, KeyError):
        pass
    raise BenchmarkError(f'{path} is neither a model nor a JSON list of {{"name", "files"}}')


def _in_folder(root: Path) -> Iterator[Instance]:
    """Each model with each data file beside or below it; alone if there is none."""
    files = sorted(path for path in root.rglob("*") if path.is_file())
    models = [path for path in files if path.suffix == ".mzn" and _has_solve_item(path)]
    data: dict[Path, list[Path]] = {model.parent: [] for model in models}

    def name(path: Path) -> str:
        return path.relative_to(root).with_suffix("").as_posix()

    for path in files:
        if path.name.endswith(_FLAT):
            yield Instance(name(path), (path,))
        elif path.suffix in (".dzn", ".json"):
            home = next((folder for folder in path.parents if folder in data), None)
            if home:
                data[home].append(path)
    neighbours = Counter(model.parent for model in models)
    for model in models:
        if not data[model.parent]:
            yield Instance(name(model), (model,))
        variant = f" ({model.stem})" if neighbours[model.parent] > 1 else ""
        for path in data[model.parent]:
            yield Instance(name(path) + variant, (model, path))


def _has_solve_item(path: Path) -> bool:
    """False for the files that a model includes, and for its solution checker."""
    code = _COMMENT_OR_STRING.sub("", path.read_text("utf-8", errors="replace"))
    return bool(re.search(r"\bsolve\b", code))
