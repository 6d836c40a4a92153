"""A group of named numbers, with their defaults as class attributes."""

from typing import NoReturn, Self


class Thresholds:
    """Immutable. As named tuples, the groups would take a twentieth of the start-up to define."""

    def __init__(self, **changes: object) -> None:
        if unknown := changes.keys() - type(self).__annotations__.keys():
            raise TypeError(f"{type(self).__name__} has no {min(unknown)}")
        vars(self).update(changes)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{name} cannot be changed in place")

    def __repr__(self) -> str:
        return f"{type(self).__name__}(**{vars(self)})"

    def _replace(self, **changes: object) -> Self:
        return type(self)(**vars(self) | changes)
