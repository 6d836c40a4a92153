"""Faults that a user can mend. Each message is one short line, cause first."""


class BeeError(Exception):
    """Any fault that is reported as a message rather than as a traceback."""


class InputError(BeeError):
    """A file that cannot be read as a model."""

    def __init__(self, cause: str, line: int | None = None, file: str | None = None) -> None:
        super().__init__(cause, line, file)
        self.cause, self.line, self.file = cause, line, file

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{self.cause} ({', '.join(place)})" if place else self.cause


class TooLargeError(BeeError):
    """A model whose formula would pass the clause limit."""
