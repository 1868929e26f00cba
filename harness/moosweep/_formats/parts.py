"""Files of several named parts: the sheets of a workbook, and the arrays of NumPy and MATLAB."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from moosweep._formats.contents import in_words, with_noun
from moosweep._formats.options import DoubtError, Options
from moosweep._formats.table import folded

_OBJECTIVES = re.compile(r"f|y|objs?|objectives|popobj|fvals?|fun")


def named_parts(names: Sequence[str], options: Options) -> tuple[list[str], Options]:
    """The parts that `columns` starts with, and the options with the rest of it."""
    by_key, picks = {folded(name): name for name in names}, options.picks
    parts = []
    while picks and isinstance(picks[0], str) and folded(picks[0]) in by_key:
        pick = str(picks.pop(0))
        parts.append(pick if pick in names else by_key[folded(pick)])
    return parts, replace(options, columns=picks or None) if parts else options


def evident_parts(path: Path, kind: str, names: Sequence[str]) -> list[str]:
    """The only part, the one named as objectives are, or all if their names differ only by a number."""
    usual = [name for name in names if _OBJECTIVES.fullmatch(folded(name))]
    if len(usual) == 1:
        return usual
    if len({re.sub(r"\d+", "0", name) for name in names}) == 1:
        return list(names)
    cause = f"{path}: any of the {kind}s {in_words(names)} may hold the objectives, so name the one that does"
    raise DoubtError(cause, "columns")


def parts_left_out(kind: str, names: Sequence[str], taken: Sequence[str]) -> list[str]:
    others = [name for name in names if name not in taken]
    return [f"the {with_noun(kind, others)}"] if others else []
