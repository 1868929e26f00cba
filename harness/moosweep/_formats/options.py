"""What a user can tell the reader, and the reader's questions, worded for the place where they can be answered."""

import contextlib
import numbers
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from moosweep._core.errors import InputError

Decimal = Literal["point", "comma"]
Blank = Literal["split", "skip"]
Columns = str | Sequence[str | int]
_CHOICES: dict[str, tuple[Any, Any]] = {
    "decimal": ("comma", "point"),
    "blank": ("split", "skip"),
    "index": (True, False),
    "header": (True, False),
}


@dataclass(frozen=True)
class Options:
    """The arguments of `read_sets`.

    An option that is `shared` was given for several files, so it only settles a doubt. Otherwise it also overrules
    what the reader would have taken for granted.
    """

    objectives: int | Sequence[str] | None = None
    columns: Columns | None = None
    decimal: Decimal | None = None
    index: bool | None = None
    header: bool | None = None
    blank: Blank | None = None
    shared: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        for option, choices in _CHOICES.items():
            if (value := getattr(self, option)) not in (None, *choices):
                raise InputError(f"{option} must be {' or '.join(map(str, choices)).lower()}, not '{value}'")
        if self.columns is not None and not self.picks:
            raise InputError(f"columns must list names, or numbers from 1, not '{self.columns}'")

    @property
    def count(self) -> int | None:
        return len(self.objectives) if isinstance(self.objectives, Sequence) else self.objectives

    @property
    def names(self) -> Sequence[str]:
        """The names to look for in a header. f1, f2, … only count the objectives, but y2, y1 choose columns."""
        names = self.objectives if isinstance(self.objectives, Sequence) else ()
        return () if all(name == f"f{i}" for i, name in enumerate(names, 1)) else names

    @property
    def picks(self) -> list[str | int]:
        """`columns` as a list. Text is split at its commas, where digits are a column's number."""
        if isinstance(self.columns, str):
            words = [word.strip() for word in self.columns.split(",")]
            return [int(word) if re.fullmatch("[0-9]{1,9}", word) else word for word in words if word]
        given = self.columns if isinstance(self.columns, Sequence) else ()
        valid = all(isinstance(pick, str | numbers.Integral) and not isinstance(pick, bool) for pick in given)
        return [pick if isinstance(pick, str) else int(pick) for pick in given] if valid else []

    def overruling(self, option: str) -> Any:
        """The option's value, if it holds even where the file leaves no doubt."""
        return None if option in self.shared else getattr(self, option)


def maximised_flags(maximised: Sequence[int], objectives: int) -> list[bool]:
    """A flag for each objective, from the numbers that were given to --maximise."""
    if not set(maximised) <= set(range(1, objectives + 1)):
        raise InputError(f"--maximise counts objectives from 1 to {objectives}")
    return [i + 1 in maximised for i in range(objectives)]


class NoPointsError(InputError):
    """The file is not one of points at all, so a search of a folder may pass it over."""


class DoubtError(InputError):
    """A file can be read in more than one way, and `option` settles it. The message is for a caller in Python."""

    def __init__(self, cause: str, option: str) -> None:
        super().__init__(cause, option)
        self.cause, self.option = cause, option

    def __str__(self) -> str:
        arguments = [f"{self.option}={choice!r}" for choice in _CHOICES.get(self.option, ())] or ["columns=[…]"]
        return f"{self.cause}; give {' or '.join(arguments)} ({self.flags('')} on the command line)"

    @property
    def in_sweep(self) -> InputError:
        values = [str(choice).lower() for choice in _CHOICES.get(self.option, ())] or ["[NAME or NUMBER, …]"]
        forms = " or ".join(f"{{file: …, {self.option}: {value}}}" for value in values)
        return InputError(f"{self.cause}; give {forms}")

    def flags(self, prefix: str) -> str:
        flag = f"{prefix}{self.option}"
        if self.option == "columns":
            return f"--{flag}"
        one, other = _CHOICES[self.option]
        return f"--{flag} or --no-{flag}" if one is True else f"--{flag} {one} or --{flag} {other}"


@contextlib.contextmanager
def on_command_line(prefix: str = "") -> Iterator[None]:
    """Doubts inside it name the flag that starts with `prefix`."""
    try:
        yield
    except DoubtError as doubt:
        raise InputError(f"{doubt.cause}; give {doubt.flags(prefix)}") from None
