"""Keeps a run's state in a file, so that the same command can go on from it.

Variables are stored by their rank in order of name, since the index of a constant depends on
the order of the constraints, and that may differ each time a model is flattened.

Unbounded integers and later goals may need further searches, the sequels. Their states are kept
in the same file, under the optional key `sequels`, by the fingerprints of their own problems.
"""

import hashlib
import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from fzn_bee.check.solution import Checker
from fzn_bee.model.errors import BeeError, InputError
from fzn_bee.model.options import Options
from fzn_bee.model.ranges import FIRST_LIMIT
from fzn_bee.model.records import Constraint, Model, Restrictions
from fzn_bee.model.signatures import SIGNATURES
from fzn_bee.runs.cubes.cube import Cube
from fzn_bee.runs.cubes.state import Pass, State

FORMAT = "fzn-bee checkpoint"
VERSION = 1
_SPACING = 20
"""The pause after a write, in multiples of the time that it took: writing costs a twentieth."""
_SEARCHED = 1
"""A pass that only older files have. All that it tells is that the first pass had ended."""


class Checkpoint:
    """One file, for one model and goal."""

    def __init__(self, path: str, model: Model, options: Options, sequel: bool = False) -> None:
        self._path, self._model, self._sequel = Path(path), model, sequel
        self._file: dict[str, Any] = {"format": FORMAT, "version": VERSION}
        self._order = sorted(range(len(model.variables)), key=lambda v: model.variables[v][:3])
        self._rank = {variable: rank for rank, variable in enumerate(self._order)}
        self._fingerprint = _digest(self._problem(options))
        self._due = 0.0

    def load(self) -> State:
        """The state in the file, or a fresh one if there is none. Refuses any other file."""
        try:
            content = self._path.read_bytes()
        except FileNotFoundError:
            content = b""
        except OSError as error:
            raise self._refusal(f"cannot read the checkpoint: {error.strerror}") from None
        if not content:
            return State()
        try:
            stored = json.loads(content)
        except (ValueError, RecursionError):
            stored = None
        if not isinstance(stored, dict) or stored.get("format") != FORMAT:
            raise self._refusal("not a checkpoint, or a damaged one")
        if stored.get("version") != VERSION:
            raise self._refusal(f"the checkpoint's format is not version {VERSION}")
        self._file = stored
        if not isinstance(sequels := stored.get("sequels", {}), dict):
            raise self._refusal("the checkpoint is damaged")
        if self._sequel:
            stored = sequels.get(self._fingerprint)
            if not isinstance(stored, dict):
                return State()
        elif stored.get("problem") != self._fingerprint:
            raise self._refusal("the checkpoint is of another model, goal or --int-limit")
        if stored.get("checksum") != _digest(stored.get("state")):
            raise self._refusal("the checkpoint is damaged")
        state = self._decoded(stored["state"])
        if fault := next(filter(None, map(Checker(self._model).violation, state.solutions)), None):
            raise self._refusal(f"a solution in the checkpoint is wrong: {fault}")
        return state

    @property
    def due(self) -> bool:
        """Whether the last write was long enough ago to afford another."""
        return time.monotonic() >= self._due

    def save(self, state: State) -> None:
        """Replace the file in one step."""
        started, encoded = time.monotonic(), self._encoded(state)
        stored = {"checksum": _digest(encoded), "state": encoded}
        if self._sequel:
            self._file.setdefault("sequels", {})[self._fingerprint] = stored
        else:
            self._file.update(problem=self._fingerprint, **stored)
        target = os.path.realpath(self._path)  # A symbolic link stays one.
        draft = Path(f"{target}.{os.getpid()}.tmp")
        try:
            with draft.open("w", encoding="ascii") as stream:
                stream.write(json.dumps(self._file, separators=(",", ":")))
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        except OSError as error:
            raise BeeError(f"cannot write {self._path}: {error.strerror}") from None
        finally:
            with suppress(OSError):
                draft.unlink()
        now = time.monotonic()
        self._due = now + _SPACING * (now - started)

    def _refusal(self, cause: str) -> InputError:
        return InputError(cause, file=str(self._path))

    def _problem(self, options: Options) -> list[Any]:
        """All that the meaning of a closed cube depends on."""
        model = self._model
        return [
            [model.variables[variable][:3] for variable in self._order],
            sorted(map(self._constraint, model.constraints)),
            sorted(self._rank[variable] for variable in model.outputs),
            None if model.objective is None else [self._rank[model.objective], model.maximize],
            options.solutions == 1 if model.objective is None else options.all_optimal,
            options.int_limit or FIRST_LIMIT,
        ]

    def _constraint(self, constraint: Constraint) -> str:
        rank = self._rank
        args = [
            rank[arg] if kind in "bi" else [rank[v] for v in arg] if kind in "BI" else arg
            for kind, arg in zip(SIGNATURES[constraint.name], constraint.args, strict=True)
        ]
        return json.dumps([constraint.name, args])

    def _encoded(self, state: State) -> dict[str, Any]:
        def rows(bounds: Restrictions) -> list[list[int]]:
            return [[self._rank[variable], *ends] for variable, ends in bounds.items()]

        return {
            "stage": state.current.value,
            "assumed": None if state.assumed is None else rows(state.assumed),
            "open": [[rows(cube.bounds), cube.floor, cube.budget] for cube in state.open.values()],
            "closed": [rows(bounds) for bounds in state.closed],
            "pruned": state.pruned,
            "refuted": state.refuted,
            "solutions": [[values[v] for v in self._order] for values in state.solutions],
        }

    def _decoded(self, stored: dict[str, Any]) -> State:
        def bounds(rows: list[list[int]]) -> Restrictions:
            return {self._order[rank]: (low, high) for rank, low, high in rows}

        ranks = [self._rank[variable] for variable in range(len(self._order))]
        if stored["stage"] == _SEARCHED:
            stored = {**stored, "stage": Pass.SEARCH, "open": []}
        return State(
            Pass(stored["stage"]),
            None if stored["assumed"] is None else bounds(stored["assumed"]),
            dict(enumerate(Cube(bounds(rows), *rest) for rows, *rest in stored["open"])),
            [bounds(rows) for rows in stored["closed"]],
            stored["pruned"],
            stored["refuted"],
            [[values[rank] for rank in ranks] for values in stored["solutions"]],
        )


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
