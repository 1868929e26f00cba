"""Reading sets of points as other tools, spreadsheets and people write them. Nothing is guessed in silence."""

import array
import itertools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from moosweep._contracts.points import checked_points
from moosweep._errors import InputError, counted
from moosweep._files.dialect import Decimal, Dialect, is_gap
from moosweep.compiled import Floats

Blank = Literal["split", "skip"]
_INDEX_NAMES = {"", "index", "id", "idx", "#", "no", "no.", "nr", "nr.", "row", "unnamed: 0"}
_SET_NAMES = {"set", "run", "seed"}


def read_sets(
    path: str | Path,
    *,
    objectives: int | Sequence[str] | None = None,
    decimal: Decimal | None = None,
    index: bool | None = None,
    header: bool | None = None,
    blank: Blank | None = None,
) -> list[Floats]:
    """The sets of points in a text or .npy file, one point a row.

    The last four options are needed only where the file is ambiguous, and the error then names the one to give.

    Args:
        objectives: how many there must be, or their names. A header with these names, or else with f1, f2, …,
            picks and orders the columns.
        decimal: the decimal mark.
        index: whether the first column numbers the rows.
        header: whether a first row of 0, 1, … names the columns.
        blank: whether an empty or comment line between rows splits sets, or is skipped.
    """
    path = Path(path)
    for name, value, choices in (("decimal", decimal, get_args(Decimal)), ("blank", blank, get_args(Blank))):
        if value not in (None, *choices):
            raise InputError(f"{name} must be {' or '.join(choices)}, not '{value}'")
    names = [name.lower() for name in objectives] if isinstance(objectives, Sequence) else []
    count = len(objectives) if isinstance(objectives, Sequence) else objectives
    if path.suffix.lower() == ".npy":
        sets, place = _read_array(path), str(path)
    else:
        table = _Table(Dialect(path, decimal), header, names)
        sets, place = table.sets(count, index, blank), f"{path}:{table.first_line}"
    width = sets[0].shape[1]
    if width < 2 or (count and width != count):
        raise InputError(f"{place}: {counted(width, 'column')} for {count or 'two or more'} objectives")
    return sets


def _read_array(path: Path) -> list[Floats]:
    try:
        values = np.load(path, allow_pickle=False)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except (ValueError, EOFError):
        values = None
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "iuf" or not values.size:
        raise InputError(f"{path}: not a NumPy array of numbers")
    return [checked_points(members, str(path)) for members in (values if values.ndim == 3 else [values])]


class _Table:
    """The numbers of a text file under their column names, and the line of each row that follows a gap."""

    def __init__(self, dialect: Dialect, numbered: bool | None, wanted: Sequence[str]) -> None:
        self.dialect, self.starts = dialect, dict[int, int]()
        first, self.names, margin = self._heading(numbered)
        opening = next((dialect.cells(line) for line in dialect.lines[first:] if not is_gap(line)), [])
        width = len(opening) - margin
        if len(self.names) == width - 1 > 1 and opening[margin] in ("0", "1") and self.names[0] not in _INDEX_NAMES:
            self.names = ["", *self.names]  # R's write.table, and pandas with white space
        if dialect.separator == "," and width == 2 * len(self.names) > 2 and "." not in "".join(opening):
            raise dialect.error(first + 1, "commas seem to mark both decimals and columns; save it with semicolons")
        self.names = self.names if len(self.names) >= width else []
        picked = _picked(self.names, wanted)
        self.by_name = bool(picked)
        self.values = self._read(first, margin, [] if picked == list(range(width)) else picked)
        self.names = [self.names[i] for i in picked] if picked else self.names * (len(self.names) == width)

    def _heading(self, numbered: bool | None) -> tuple[int, list[str], int]:
        """The index of the first row, the column names, and the count of empty columns at the left."""
        dialect, first = self.dialect, self.dialect.first
        above = next((line for line in reversed(dialect.lines[:first]) if line.strip(" \t,;|")), "")
        self.commented = above.startswith("#")
        opening = dialect.cells(dialect.lines[first])
        names = dialect.cells(re.sub(r"^#\s+", "", above).lower())
        # pandas heads unnamed columns with their numbers, after an empty cell if it writes the index.
        if numbered is None and len(names) != len(opening):
            numbered = opening == ["", *map(str, range(len(opening) - 1))]
            if dialect.opens_with_column_numbers():
                cause = "this row may be a point or the numbers of the columns"
                raise dialect.error(first + 1, f"{cause}; give --header or --no-header")
        if numbered:
            return first + 1, opening, 0
        margin = next((i for i, cell in enumerate(opening) if cell), 0)
        if any(names[:margin]) and len(names) == len(opening):
            margin = 0  # a missing value, not an empty column
        return first, names[margin:], margin

    def _read(self, first: int, margin: int, picked: Sequence[int]) -> Floats:
        dialect, values = self.dialect, array.array("d")
        width, after_gap = 0, False
        for number, line in enumerate(dialect.lines[first:], first + 1):
            row = [] if margin or picked else dialect.plain_numbers(line)
            if not row and is_gap(line):
                after_gap = bool(width)
                continue
            if not row:
                cells = dialect.cells(re.sub(r"\s#\s.*", "", line))
                cells = cells if any(cells[:margin]) else cells[margin:]
                if picked and not max(picked) < len(cells) <= len(self.names):
                    raise dialect.error(number, f"{counted(len(cells), 'value')} under {len(self.names)} names")
                row = [dialect.number(cell, number) for cell in ([cells[i] for i in picked] or cells)]
            if not width:
                width, self.first_line = len(row), number
            if len(row) != width:
                raise dialect.error(number, f"{counted(len(row), 'value')}, where line {self.first_line} has {width}")
            if after_gap:
                self.starts[len(values) // width], after_gap = number, False
            values.extend(row)
        if not width:
            raise InputError(f"{dialect.path}: there is no row of numbers in this file")
        return np.array(values).reshape(-1, width)

    def sets(self, objectives: int | None, index: bool | None, blank: Blank | None) -> list[Floats]:
        """Without an index column, and split by a column of set numbers or else at the gaps."""
        values = self.values
        numbering = [i for i, name in enumerate(self.names) if name in _SET_NAMES][:1]
        if self.by_name:
            index = False
        elif index is None:
            index = (bool(self.names) and self.names[0] in _INDEX_NAMES) or (
                not numbering and self._is_indexed(objectives)
            )
        if numbering:
            values = values[np.argsort(values[:, numbering[0]], kind="stable")]
            starts = (np.flatnonzero(np.diff(values[:, numbering[0]])) + 1).tolist()
        else:
            starts = list(self.starts) if self.starts and (blank or self._meaning_of_gaps()) == "split" else []
        return [
            np.ascontiguousarray(part) for part in np.split(np.delete(values, [0] * index + numbering, axis=1), starts)
        ]

    def _is_indexed(self, objectives: int | None) -> bool:
        column, width = self.values[:, 0], self.values.shape[1]
        if width in (2, objectives) or len(column) < 3 or column[0] not in (0, 1) or (np.diff(column) != 1).any():
            return False
        if objectives != width - 1:
            cause = "the first column may be an objective or the row numbers"
            raise self.dialect.error(self.first_line, f"{cause}; give --index or --no-index")
        return True

    def _meaning_of_gaps(self) -> Blank:
        """moocore and PISA end a set with a gap; a spreadsheet's empty row means nothing."""
        gaps = [self.dialect.lines[line - 2].strip() for line in self.starts.values()]
        if any(gap.startswith("#") for gap in gaps):
            return "split"
        doubled_line_ends = len(self.starts) == len(self.values) - 1 > 1
        if doubled_line_ends or any(gaps) or (self.names and not self.commented):
            return "skip"
        if self.dialect.separator in (",", ";", "|"):
            cause = "this empty line may end a set or mean nothing"
            raise self.dialect.error(
                next(iter(self.starts.values())) - 1, f"{cause}; give --blank split or --blank skip"
            )
        return "split"


def _picked(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """The columns of the named objectives and of any set number, if the header names the objectives."""
    if not wanted or not set(wanted) <= set(names):
        wanted = list(itertools.takewhile(names.__contains__, (f"f{i}" for i in itertools.count(1))))
    picked = [names.index(name) for name in wanted] + [i for i, name in enumerate(names) if name in _SET_NAMES]
    return picked if len(wanted) > 1 else []
