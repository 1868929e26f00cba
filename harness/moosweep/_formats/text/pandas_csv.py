"""pandas heads unnamed columns 0, 1, …, which is also how many a front starts."""

from collections.abc import Sequence

import numpy as np

from moosweep._formats.cells import number
from moosweep._formats.text.dialect import comment_mark, is_gap, split

_EVEN_STEPS = 20
_SAMPLED = 500


def counts_columns(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and list(cells) == list(map(str, range(len(cells))))


def is_surely_a_point(opening: Sequence[str], below: Sequence[str], separator: str | None) -> bool:
    """Whether the lines below a first row of 0, 1, … show that it is one of them."""
    sample = [cells for line in below[:_SAMPLED] if (cells := _filled(line, separator))]
    if {cell for cells in sample for cell in cells} <= set(opening) and (len(opening) == 2 or not sample):
        return True  # corners of the unit square
    if not _may_be_from_pandas(below[:_SAMPLED], sample, separator):
        return True
    ends = [_filled(line, separator) for line in below if line.lstrip(' \t,;|"')[:1] in (opening[0], opening[-1])]
    has_other_end = list(opening[::-1]) in ends and not any(_value(cells[0]) == 0 for cells in ends if cells)
    return has_other_end or _starts_an_even_sample([opening, *sample[:_EVEN_STEPS]])


def _filled(line: str, separator: str | None) -> list[str]:
    return [] if is_gap(line) else [cell for cell in split(line, separator) if cell]


def _value(cell: str) -> float | None:
    return number(cell, "comma" if "," in cell else "point")


def _may_be_from_pandas(below: Sequence[str], sample: Sequence[Sequence[str]], separator: str | None) -> bool:
    """pandas writes one set. Spaces are the habit of tools without headers, so there it takes more to raise a doubt."""
    rows = [i for i, line in enumerate(below) if not is_gap(line)]
    gaps = [line for line in below[: rows[-1]] if is_gap(line)]
    if any(map(comment_mark, gaps)) or (separator in (None, "\t") and not all(map(str.strip, gaps))):
        return False
    types = {tuple(cell.lstrip("-").isdigit() for cell in cells) for cells in sample}
    return separator is not None or (len(sample) > 2 and len(types) == 1)


def _starts_an_even_sample(rows: Sequence[Sequence[str]]) -> bool:
    """Equal steps in the first column, and in the others a first step in keeping with the second."""
    if len(rows) <= _EVEN_STEPS or len(set(map(len, rows))) > 1:
        return False
    with np.errstate(all="ignore"):
        steps = np.diff(np.array([list(map(_value, cells)) for cells in rows], np.float64), axis=0)
        ratios = steps[0] / steps[1]
        return bool(np.allclose(steps[:, 0] / steps[0, 0], 1, rtol=1e-3) and ((ratios > 0.2) & (ratios < 3)).all())
