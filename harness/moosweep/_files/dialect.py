"""How one text file writes its numbers: where they start, what separates them, and the decimal mark."""

import csv
import math
import re
from pathlib import Path
from typing import Literal

from moosweep._errors import InputError
from moosweep._files.text import read_text

Decimal = Literal["point", "comma"]
_SPELLINGS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\ufeff": None, "\u200b": None})
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?|[+-]?(nan|inf|infinity)", re.IGNORECASE | re.ASCII)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?")
_MISSING = re.compile(r"n/?a|null|none|#.*[!?A]", re.IGNORECASE)
_SAMPLED = 500


def is_gap(line: str) -> bool:
    """An empty row or a comment. #N/A is a cell."""
    bare = line.strip(' \t,;|"')
    return not bare or (bare.startswith("#") and not re.match(r"#[A-Z/0]+[!?A]", bare))


def _is_mostly_numbers(line: str) -> bool:
    words = [word for word in re.split(r"[\s,;|\"]+", line) if word]
    numbers = [word for word in words if _NUMBER.fullmatch(word)]
    if not numbers or is_gap(line):
        return False
    # "Run 3" is a title, but "0.5 oops" is a row with a fault.
    return len(numbers) == len(words) or (2 * len(numbers) >= len(words) and (words[0] in numbers or "." in numbers[0]))


class Dialect:
    """`first` is the index in `lines` of the first row of numbers. A `separator` of None is white space."""

    def __init__(self, path: Path, decimal: Decimal | None) -> None:
        # Only headers and titles can hold letters, so a wrong code page cannot change a number.
        text = read_text(path, fallback="cp1252")
        self.path = path
        self.lines = (text if text.isascii() else text.translate(_SPELLINGS)).split("\n")
        first = next((i for i, line in enumerate(self.lines) if _is_mostly_numbers(line)), None)
        if first is None:
            raise InputError(f"{path}: there is no row of numbers in this file")
        self.separator = _separator(self.lines[first].strip(), decimal)
        while first and self._is_faulty_row(self.lines[first - 1], len(self.cells(self.lines[first]))):
            first -= 1
        self.first = first
        self.decimal = decimal or self._decimal()

    def _is_faulty_row(self, line: str, width: int) -> bool:
        """A row with text among its numbers must be reported, not passed over as a header."""
        cells = self.cells(line)
        if is_gap(line) or len(cells) != width:
            return False
        numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
        return any(map(_MISSING.fullmatch, cells)) or any(self.separator or not cell.isdigit() for cell in numbers)

    def _decimal(self) -> Decimal:
        """A comma inside a cell is the decimal mark, unless every one could separate thousands."""
        doubt = None
        for number, line in enumerate(self.lines[self.first :], self.first + 1):
            if "," not in line or (self.separator == "," and '"' not in line) or is_gap(line):
                continue
            for cell in self.cells(line):
                if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell):
                    cause = f"the comma in '{cell}' may mark decimals or thousands"
                    doubt = doubt or self.error(number, f"{cause}; give --decimal comma or --decimal point")
                elif re.fullmatch(r"[+-]?\d*,\d+([eE][+-]?\d+)?", cell):
                    return "comma"
        if doubt:
            raise doubt
        return "point"

    def cells(self, line: str) -> list[str]:
        """Without quotes, padding, or empty cells at the end."""
        if self.separator is None:
            return line.replace('"', "").split()
        cells = line.split(self.separator)
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def plain_numbers(self, line: str) -> list[float]:
        """The quick way through most lines of most files; empty if a line needs a closer look."""
        try:
            values = list(map(float, line.split(self.separator))) if self.decimal == "point" and "_" not in line else []
        except ValueError:
            return []
        return values if math.isfinite(sum(values)) else []

    def number(self, cell: str, line: int) -> float:
        group, text = "," if self.decimal == "point" else ".", cell
        if group in cell and re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{group}\d{{3}})+([.,]\d+)?", cell):
            text = cell.replace(group, "")
        if group in text or not _NUMBER.fullmatch(text):
            problem = f"'{cell[:40]}' is not a number" if cell else "a cell is empty"
            mixed = f" (the decimal mark here is the {self.decimal})" if _NUMBER.fullmatch(cell) else ""
            raise self.error(line, problem + mixed)
        value = float(text.replace(",", "."))
        if not math.isfinite(value):
            raise self.error(line, f"'{cell}' is not a finite number")
        return value

    def opens_with_column_numbers(self) -> bool:
        """A bare 0, 1, … above rows whose every number is written as a fraction, as pandas writes them."""
        opening, *rest = (
            self.cells(line) for line in self.lines[self.first : self.first + _SAMPLED] if not is_gap(line)
        )
        counts = opening == list(map(str, range(len(opening)))) and self.separator is not None
        return counts and bool(rest) and all(re.search("[.,eE]", cell) for cells in rest for cell in cells)

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}:{line}: {message}")


def _separator(row: str, decimal: Decimal | None) -> str | None:
    for mark in ";|":
        if mark in row:
            return mark
    if "\t" in row and ",\t" not in row:
        return "\t" if " " not in row and "\t\t" not in row else None
    words = row.replace('"', "").split()
    if len(words) > 1 and all(map(_DECIMAL_COMMA.fullmatch, words)):
        return None
    return "," if "," in row and (decimal != "comma" or '"' in row or ", " in row) else None
