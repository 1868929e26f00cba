"""Where the rows of a text table start, and which line above them names the columns."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from moosweep._formats import vocabulary
from moosweep._formats.cells import is_missing, is_number
from moosweep._formats.table import folded
from moosweep._formats.text.dialect import comment_mark, is_gap, sample_of, split

Shape = tuple[bool, ...]  # which cells of a row are numbers
_MOST_HEADER_LINES = 4
_SUBTITLE = (False, True)  # as in `Run 3`


@dataclass
class Heading:
    """`first` and `line` are the indices of the first row and of the header."""

    first: int
    names: list[str] = field(default_factory=list)
    line: int | None = None
    is_remark: bool = False


def find_heading(lines: Sequence[str], separator: str | None, wanted: Collection[str]) -> Heading | None:
    """None if there is no table. `wanted` are folded names that the header is expected to have."""
    shapes = {i: shape for i, line in sample_of(lines).items() if any(shape := _shape(split(line, separator)))}
    if not shapes:
        return None
    counts = Counter(shapes.values())
    usual = max(counts, key=lambda shape: (sum(shape) > 1, counts[shape], sum(shape) / len(shape)))
    first = next(i for i, shape in shapes.items() if shape == usual or (all(shape) and len(shape) > 1))
    while first and _is_faulty_row(lines[first - 1], separator, usual):
        first -= 1
    opening = split(lines[first], separator)
    heading = _header_above(lines, first, separator, usual, wanted) or Heading(first)
    if heading.line is not None and not heading.is_remark:
        below = range(heading.line + 1, first)
        heading.first = next((i for i in below if _is_row_under_header(lines[i], separator, usual)), first)
    elif separator and len(opening) > 2 and _mixes_names_and_numbers(opening, lines[first + 1 : first + 2], separator):
        return Heading(first + 1, opening, first)
    elif any(_is_mostly_numbers(shapes[i]) for i in shapes if i < first):
        return Heading(next(i for i in shapes if _is_mostly_numbers(shapes[i])))
    elif 2 * sum(usual) < len([cell for cell in opening if cell]) and separator is None and not heading.names:
        return None  # prose
    return heading


def _shape(cells: Sequence[str]) -> Shape:
    return tuple(map(is_number, cells))


def _is_mostly_numbers(shape: Shape) -> bool:
    """`Run 3` is a title, but `0.5 oops` is a row with a fault."""
    return shape[0] and 2 * sum(shape) >= len(shape)


def _is_faulty_row(line: str, separator: str | None, usual: Shape) -> bool:
    """A row with text among its numbers must be reported, not passed over as a header."""
    cells = split(line, separator)
    if is_gap(line) or len(cells) != len(usual):
        return False
    own = list(itertools.compress(cells, usual))
    if any(map(is_missing, own)):
        return True
    return any(is_number(cell) and (separator or not cell.isdigit() or cell is cells[0]) for cell in own)


def _is_row_under_header(line: str, separator: str | None, usual: Shape) -> bool:
    """Not a line of units or a subtitle, but a row with a fault: it has some number, or a label and no values."""
    if is_gap(line):
        return False
    cells = split(line, separator)
    if any(shape := _shape(cells)):
        return separator is not None or shape != _SUBTITLE
    return separator is not None and not any(itertools.compress(cells, usual))


def _mixes_names_and_numbers(opening: Sequence[str], following: Sequence[str], separator: str) -> bool:
    """As in `seed,0,1` and `design,2020,2030`."""
    again = {cell for line in following for cell in split(line, separator)}
    return any(vocabulary.is_bookkeeping(folded(cell)) and cell not in again for cell in opening)


def _header_above(
    lines: Sequence[str], first: int, separator: str | None, usual: Shape, wanted: Collection[str]
) -> Heading | None:
    """The likeliest of the last lines above the rows. The others are titles or units."""
    filled = [i for i in range(first) if lines[i].strip(' \t,;|"\0')]
    nearest = {*filled[-1:], *[i for i in filled if not comment_mark(lines[i])][-_MOST_HEADER_LINES:]}
    headings = [heading for i in sorted(nearest) if (heading := _as_header(lines[i], i, first, separator, usual))]

    def likelihood(heading: Heading) -> tuple[int, ...]:
        keys = [folded(name) for name in heading.names]
        known = len(vocabulary.numbered_objectives(keys)) + sum(
            key in wanted or vocabulary.is_bookkeeping(key) for key in keys
        )
        fits = len(keys) == len(usual) or (separator is not None and len(keys) > len(usual))
        covered = sum(map(bool, keys[: len(usual)]))
        return fits, known, not vocabulary.are_units(keys), not heading.is_remark, covered, heading.line or 0

    return max(headings, key=likelihood, default=None)


def _as_header(line: str, index: int, first: int, separator: str | None, usual: Shape) -> Heading | None:
    names = split(line, separator)
    is_remark = bool(comment_mark(line)) and not (separator and len(names) == len(usual) and names[0] in ("#", "%"))
    if is_remark:
        line = re.sub(r'^(\s*"?)(#+|%+|//) *', r"\1", line)
        names = split(line, separator)
    if separator is None and len(names) != len(usual):  # names of several words, or commas between the names alone
        spellings = (re.split(pattern, line.strip()) for pattern in (r"\s*\t\s*|\s{2,}", r"[,;](?! )"))
        names = next((cells for cells in spellings if len(cells) == len(usual)), names)
    if separator and not is_remark and line.rstrip(" ").endswith(separator) and len(names) < len(usual):
        names = split(f"{line}.", separator)[: len(usual)]  # the last columns have no names
        names[-1] = names[-1].removesuffix(".")
    wide_enough = len(usual) - 1 <= len(names) <= len(usual)
    if separator:  # a header that is too narrow is kept where that shows a fault in the rows
        numbered = vocabulary.numbered_objectives(list(map(folded, names)))
        wide_enough = len(names) >= len(usual) - 1 or 2 * len(names) == len(usual) or bool(numbered)
    numbers = any(is_number(name) and name.lower() not in ("nan", "inf") for name in names)
    if not wide_enough or sum(map(bool, names)) < min(2, len(usual)) or numbers:
        return None
    return Heading(first, names, index, is_remark)
