"""Counts, lists and hints as messages give them."""

import difflib
from collections.abc import Iterable


def suggestion(word: object, choices: Iterable[str], likeness: float = 0.55) -> str:
    """The end of a message about an unknown word: its nearest match, or else all the choices."""
    known = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word).lower(), known, n=1, cutoff=likeness)
    if nearest:
        return f"did you mean '{known[nearest[0]]}'?"
    return f"choose from {', '.join(known.values())}" if known else "there are none"


def counted(count: int, noun: str) -> str:
    """'1 run', '2,000 runs'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 4) -> str:
    """'a', 'a and b', 'a, b and c', or 'a, b, c and 5 others'."""
    shown = list(names)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
