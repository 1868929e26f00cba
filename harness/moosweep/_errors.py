"""What moosweep raises and warns with."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names the place and the cause."""


class SettingError(InputError):
    """An input error that belongs to one parameter, so that a sweep file can point at its line."""

    def __init__(self, message: str, parameter: str = "") -> None:
        super().__init__(message)
        self.parameter = parameter


class ContractError(RuntimeError):
    """A problem, algorithm or indicator broke its contract during a run."""


class ExhaustedError(Exception):
    """A bridged algorithm has no new solution to try. Its run ends there, with this message as a notice."""


class StorageError(OSError):
    """The results could not be written or read."""


class Notice(UserWarning):
    """A result stands, but there is something to know about it."""


def suggestion(word: object, choices: Iterable[str], likeness: float = 0.55) -> str:
    """The end of a message about an unknown word: its nearest match, or else all the choices."""
    known = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word).lower(), known, n=1, cutoff=likeness)
    if nearest:
        return f"did you mean '{known[nearest[0]]}'?"
    return f"choose from {', '.join(known.values())}" if known else "there are none"


def described(error: BaseException) -> str:
    """An exception in one line, with its type unless the message is one of ours."""
    ours = isinstance(error, InputError | ContractError | StorageError)
    return str(error) if ours else f"{type(error).__name__}: {error}".removesuffix(": ")


def counted(count: int, noun: str) -> str:
    """'1 run', '2,000 runs'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 4) -> str:
    """'a', 'a and b', 'a, b and c', or 'a, b, c and 5 others'."""
    shown = list(names)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
