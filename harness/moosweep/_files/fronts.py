"""Reading sets of points as other tools, spreadsheets and people write them. Nothing is guessed in silence."""

import array
import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from moosweep._contracts.points import checked_points
from moosweep._errors import InputError, counted
from moosweep._files.text import read_text
from moosweep.compiled import Floats

Decimal = Literal["point", "comma"]
Blank = Literal["split", "skip"]
_SPELLINGS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\ufeff": None, "\u200b": None})
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?|[+-]?(nan|inf|infinity)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?")
_INDEX_NAMES = {"", "index", "id", "idx", "#", "no", "no.", "nr", "nr.", "row", "unnamed: 0"}
_SET_NAMES = {"set", "run", "seed"}


def read_sets(
    path: str | Path,
    *,
    objectives: int | None = None,
    decimal: Decimal | None = None,
    index: bool | None = None,
    header: bool | None = None,
    blank: Blank | None = None,
) -> list[Floats]:
    """The sets of points in a text or .npy file, one point a row.

    The options are needed only where the file is ambiguous, and the error then names the one to give.

    Args:
        objectives: how many columns of objectives there must be.
        decimal: the decimal mark.
        index: whether the first column numbers the rows.
        header: whether a first row of 0, 1, … names the columns.
        blank: whether an empty or comment line between rows splits sets, or is skipped.
    """
    path = Path(path)
    for name, value, choices in (("decimal", decimal, get_args(Decimal)), ("blank", blank, get_args(Blank))):
        if value not in (None, *choices):
            raise InputError(f"{name} must be {' or '.join(choices)}, not '{value}'")
    if path.suffix.lower() == ".npy":
        sets = _read_array(path)
        if objectives and sets[0].shape[1] != objectives:
            raise InputError(f"{path}: {counted(sets[0].shape[1], 'column')} for {objectives} objectives")
        return sets
    # Only headers and titles can hold letters, so a wrong code page cannot change a number.
    text = read_text(path, fallback="cp1252")
    lines = (text if text.isascii() else text.translate(_SPELLINGS)).split("\n")
    return _Table(path, lines, decimal).sets(objectives, index, header, blank)


def _read_array(path: Path) -> list[Floats]:
    try:
        values = np.load(path, allow_pickle=False)
    except (OSError, ValueError, EOFError) as error:
        raise InputError(
            f"{path}: not a NumPy array of numbers ({getattr(error, 'strerror', None) or error})"
        ) from None
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "iuf" or not values.size:
        raise InputError(f"{path}: not a NumPy array of numbers")
    return [checked_points(members, str(path)) for members in (values if values.ndim == 3 else [values])]


def _is_gap(line: str) -> bool:
    bare = line.strip(' \t,;|"')
    return not bare or (bare.startswith("#") and not re.match(r"#[A-Z/0]+[!?A]", bare))  # #N/A is a cell


def _is_data(line: str) -> bool:
    """Whether a line is a row of numbers, and not a title or a header."""
    words = [word for word in re.split(r"[\s,;|\"]+", line) if word]
    if not words or _is_gap(line):
        return False
    numbers = sum(bool(_NUMBER.fullmatch(word)) for word in words)
    # A row with a bad cell still counts, so that it is reported and not skipped as a title.
    measured = any(
        re.fullmatch(r"[+-]?\d*[.,]\d+([eE][+-]?\d+)?", cell) for cell in re.split(r"[\s;|\"]+|,(?=\D)", line)
    )
    opens_with_number = bool(_NUMBER.fullmatch(words[0]))
    return numbers == len(words) or (2 * numbers >= len(words) and (opens_with_number or measured or "." in words[-1]))


class _Table:
    """The rows of one text file, under one separator and one decimal mark."""

    def __init__(self, path: Path, lines: list[str], decimal: Decimal | None) -> None:
        self.path, self.lines = path, lines
        first = next((i for i, line in enumerate(lines) if _is_data(line)), None)
        if first is None:
            raise InputError(f"{path}: there is no row of numbers in this file")
        self.first = first
        sample = [line.strip() for line in lines[first : first + 500] if not _is_gap(line)]
        self.separator = self._separator(sample, decimal)
        self.decimal = decimal or self._decimal()

    def _separator(self, sample: list[str], decimal: Decimal | None) -> str | None:
        """The separator, or None for white space."""
        for mark in ";|":
            if mark in sample[0]:
                return mark
        if "\t" in sample[0] and ",\t" not in sample[0]:
            return "\t" if " " not in sample[0] and "\t\t" not in sample[0] else None
        cells = [line.replace('"', "").split() for line in sample]
        if len(cells[0]) > 1 and all(_DECIMAL_COMMA.fullmatch(cell) for cell in cells[0]):
            return None
        if "," in sample[0] and (decimal != "comma" or '"' in sample[0] or ", " in sample[0]):
            return ","
        return None

    def _decimal(self) -> Decimal:
        """A comma inside a cell is the decimal mark, unless every one could separate thousands."""
        doubtful = None
        for number, line in enumerate(self.lines[self.first :], self.first + 1):
            if "," not in line or (self.separator == "," and '"' not in line) or _is_gap(line):
                continue
            for cell in self._cells(line):
                if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell):
                    doubtful = doubtful or (number, cell)
                elif re.fullmatch(r"[+-]?\d*,\d+([eE][+-]?\d+)?", cell):
                    return "comma"
        if doubtful:
            raise self._error(
                doubtful[0],
                f"the comma in '{doubtful[1]}' may mark decimals or thousands; give --decimal comma or --decimal point",
            )
        return "point"

    def _cells(self, line: str) -> list[str]:
        if self.separator is None:
            return line.replace('"', "").split()
        cells = (
            next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            if '"' in line
            else line.split(self.separator)
        )
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}:{line}: {message}")

    def _number(self, cell: str, line: int) -> float:
        group = "," if self.decimal == "point" else "."
        text = cell
        if group in cell and re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+([.,]\d+)?", cell):
            text = cell.replace(group, "")
        if group in text or not _NUMBER.fullmatch(text):
            problem = f"'{cell[:40]}' is not a number" if cell else "a cell is empty"
            mixed = f" (the decimal mark here is the {self.decimal})" * bool(_NUMBER.fullmatch(cell))
            raise self._error(line, problem + mixed)
        value = float(text.replace(",", "."))
        if not math.isfinite(value):
            raise self._error(line, f"'{cell}' is not a finite number")
        return value

    def _rows(self, margin: int) -> Iterator[tuple[int, list[float] | None]]:
        """Each line's number and values; None for an empty or comment line."""
        plain = self.decimal == "point"
        for number, line in enumerate(self.lines[self.first :], self.first + 1):
            try:  # most lines of most files
                values = list(map(float, line.split(self.separator))) if plain and "_" not in line else []
            except ValueError:
                values = []
            if values and not margin and math.isfinite(sum(values)):
                yield number, values
            elif _is_gap(line):
                yield number, None
            else:
                cells = self._cells(re.sub(r"\s#\s.*", "", line))
                yield (
                    number,
                    [self._number(cell, number) for cell in cells[margin if not any(cells[:margin]) else 0 :]],
                )

    def _header(self, margin: int) -> list[str] | None:
        above = next((line for line in reversed(self.lines[: self.first]) if line.strip(" \t,;|")), None)
        if above is None:
            return None
        return [cell.lower() for cell in self._cells(re.sub(r"^#\s+", "", above))][margin:]

    def sets(
        self, objectives: int | None, index: bool | None, numbered: bool | None, blank: Blank | None
    ) -> list[Floats]:
        header, margin = self._heading(numbered)
        table, starts, first_line = self._values(margin)
        width = table.shape[1]
        if header and len(header) == width - 1 and header[0] not in _INDEX_NAMES and _counts_rows(table[:, 0]):
            header = ["", *header]  # R's write.table, and pandas with white space
        if header and self.separator == "," and width == 2 * len(header) > 2 and not (table % 1).any():
            raise self._error(first_line, "commas seem to mark both decimals and columns; save it with semicolons")
        header = header if header and len(header) == width else None
        table, starts = self._without_bookkeeping(table, starts, header, objectives, index, first_line)
        if table.shape[1] < 2 or (objectives and table.shape[1] != objectives):
            raise self._error(
                first_line, f"{counted(table.shape[1], 'column')} for {objectives or 'two or more'} objectives"
            )
        if starts and blank is None:
            blank = self._meaning_of_gaps(starts, len(table), header)
        return [np.ascontiguousarray(part) for part in np.split(table, list(starts) if blank != "skip" else [])]

    def _heading(self, numbered: bool | None) -> tuple[list[str] | None, int]:
        """The column names, if any, and the count of empty columns at the left."""
        opening, above = self._cells(self.lines[self.first]), self._header(0)
        # pandas heads unnamed columns with their numbers, after an empty cell if it writes the index.
        if numbered is None and not (above and len(above) == len(opening)):
            numbered = opening == ["", *map(str, range(len(opening) - 1))]
            if self._opens_with_column_numbers(opening):
                raise self._error(
                    self.first + 1,
                    "this row may be a point or the numbers of the columns; give --header or --no-header",
                )
        if numbered:
            self.first += 1
            return opening, 0
        margin = next((i for i, cell in enumerate(opening) if cell), 0)
        return self._header(margin), margin

    def _opens_with_column_numbers(self, opening: list[str]) -> bool:
        """A bare 0, 1, … above rows whose every number is written as a fraction."""
        if opening != list(map(str, range(len(opening)))) or self.separator is None:
            return False
        rest = [line for line in self.lines[self.first + 1 : self.first + 500] if not _is_gap(line)]
        return bool(rest) and all(re.search("[.,eE]", cell) for line in rest for cell in self._cells(line))

    def _values(self, margin: int) -> tuple[Floats, dict[int, int], int]:
        """All rows, the line of each row that follows a gap, and the first row's line."""
        values, starts = array.array("d"), dict[int, int]()
        width = first_line = 0
        after_gap = False
        for number, row in self._rows(margin):
            if row is None:
                after_gap = bool(width)
                continue
            if not width:
                width, first_line = len(row), number
            if len(row) != width:
                raise self._error(number, f"{counted(len(row), 'value')}, where line {first_line} has {width}")
            if after_gap:
                starts[len(values) // width], after_gap = number, False
            values.extend(row)
        if not width:
            raise InputError(f"{self.path}: there is no row of numbers in this file")
        return np.array(values).reshape(-1, width), starts, first_line

    def _without_bookkeeping(
        self,
        table: Floats,
        starts: dict[int, int],
        header: list[str] | None,
        objectives: int | None,
        index: bool | None,
        line: int,
    ) -> tuple[Floats, dict[int, int]]:
        """Drop an index column, and turn a column of set numbers into splits."""
        width = table.shape[1]
        if index is None and header and header[0] in _INDEX_NAMES:
            index = True
        named_set = bool(header and _SET_NAMES.intersection(header))
        if (
            index is None
            and not named_set
            and width > 2
            and width != objectives
            and len(table) > 2
            and _counts_rows(table[:, 0])
        ):
            if objectives != width - 1:
                raise self._error(
                    line, "the first column may be an objective or the row numbers; give --index or --no-index"
                )
            index = True
        dropped = [0] if index else []
        if header and named_set:
            column = next(i for i, name in enumerate(header) if name in _SET_NAMES)
            table = table[np.argsort(table[:, column], kind="stable")]
            starts = dict.fromkeys((np.flatnonzero(np.diff(table[:, column])) + 1).tolist(), 0)
            dropped.append(column)
        return np.delete(table, dropped, axis=1), starts

    def _meaning_of_gaps(self, starts: dict[int, int], rows: int, header: list[str] | None) -> Blank:
        """moocore and PISA end a set with a gap; a spreadsheet's empty row means nothing."""
        gaps = [self.lines[line - 2].strip() for line in starts.values() if line]
        if not gaps or any(gap.startswith("#") for gap in gaps):
            return "split"
        if len(starts) == rows - 1 > 1:  # every other line is empty: doubled line ends
            return "skip"
        tabular = self.separator in (",", ";", "|")
        if any(gaps) or (tabular and header):
            return "skip"
        if tabular:
            raise self._error(
                next(iter(starts.values())) - 1,
                "this empty line may end a set or mean nothing; give --blank split or --blank skip",
            )
        return "split"


def _counts_rows(column: Floats) -> bool:
    return bool(column[0] in (0, 1) and (np.diff(column) == 1).all())
