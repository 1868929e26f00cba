"""What every format is turned into: columns of cells or numbers, and whatever the format itself says about them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from moosweep._core.errors import InputError
from moosweep._formats import cells
from moosweep._formats.options import Decimal, DoubtError, Options
from moosweep._system.wording import counted
from moosweep.compiled import Floats, Mask

Column = Floats | Sequence[str]


@dataclass
class Block:
    """Rows that the format sets apart, from `start` up to the next block."""

    start: int = 0
    labels: dict[str, str] = field(default_factory=dict)
    evaluations: int | None = None


@dataclass(frozen=True)
class Gap:
    """The empty or comment lines above a row."""

    row: int
    line: int
    text: str  # the first character of a comment, else the separators of an empty row, else nothing


@dataclass(eq=False)
class Table:
    source: str
    columns: list[Column]
    lines: Sequence[int] | None = None  # of each row, in a file that has lines
    names: list[str] = field(default_factory=list)  # one for each column, or none at all
    names_are_remark: bool = False  # they stand in a comment, which may be no header
    separator: str | None = None
    matrix: Floats | None = None  # that the columns are views of, which saves copying them
    format: str = ""
    objectives: list[int] | None = None
    variables: list[int] = field(default_factory=list)
    maximise: tuple[bool, ...] = ()
    constraints_applied: bool = False
    blocks: list[Block] = field(default_factory=lambda: [Block()])
    gaps: list[Gap] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    remarks_on_sets: list[str] = field(default_factory=list)
    settled: set[str] = field(default_factory=set)  # the options that answered a doubt

    def __len__(self) -> int:
        return len(self.columns[0])

    @property
    def keys(self) -> list[str]:
        return [folded(name) for name in self.names]

    def place(self, row: int = 0) -> str:
        return f"{self.source}:{self.lines[row]}" if self.lines else self.source

    def title(self, column: int) -> str:
        """A column's name, or else its number."""
        return (self.names[column] if self.names else "") or str(column + 1)

    def answer(self, options: Options, option: str, cause: str) -> Any:
        """The option that settles a doubt; without it, the question is raised."""
        if getattr(options, option) is None:
            raise DoubtError(cause, option)
        self.settled.add(option)
        return getattr(options, option)

    def texts(self, column: int) -> Sequence[str]:
        values = self.columns[column]
        return list(map(repr, values.tolist())) if isinstance(values, np.ndarray) else values

    def is_empty(self, column: int) -> bool:
        values = self.columns[column]
        return not isinstance(values, np.ndarray) and not any(values)

    def is_text(self, column: int) -> bool:
        """Whether it holds words, and nothing that may be a number gone wrong."""
        values = self.columns[column]
        if isinstance(values, np.ndarray) or any(map(cells.is_quantity, values)):
            return False
        return any(cell and not cells.is_missing(cell) for cell in values)

    def plain_numbers(self, column: int) -> Floats | None:
        """The column, if all of it is finite numbers with decimal points."""
        own = self.columns[column]
        values = own if isinstance(own, np.ndarray) else _floats(own)
        return values if values is not None and np.isfinite(values).all() else None

    def is_whole(self, column: int) -> bool:
        values = self.plain_numbers(column)
        return values is not None and bool((values % 1 == 0).all())

    def keep(self, rows: Mask, noun: str, reason: str = "") -> None:
        """Leave out all other rows, and note them as so many of `noun`, followed by the `reason`."""
        if rows.all():
            return
        before = np.concatenate([[0], np.cumsum(rows)]).tolist()
        self.columns = [
            column[rows] if isinstance(column, np.ndarray) else list(itertools.compress(column, rows))
            for column in self.columns
        ]
        self.matrix = None
        self.lines = self.lines and list(itertools.compress(self.lines, rows))
        self.gaps = [Gap(before[gap.row], gap.line, gap.text) for gap in self.gaps]
        for block in self.blocks:
            block.start = before[block.start]
        self.left_out.append(counted(int((~rows).sum()), noun) + reason)

    def numbers(self, columns: Sequence[int], options: Options) -> Floats:
        """These columns as a matrix. The first cell that is no finite number is an error."""
        decimal = self._decimal(columns, options)
        if self.matrix is not None and list(columns) == list(range(len(self.columns))):
            points = np.ascontiguousarray(self.matrix)
        else:
            points = np.column_stack([_numbers(self.columns[column], decimal) for column in columns])
        if not np.isfinite(points).all():
            row, place = np.argwhere(~np.isfinite(points))[0].tolist()
            raise self._fault(row, columns[place], decimal)
        return points

    def _decimal(self, columns: Sequence[int], options: Options) -> Decimal:
        """A comma inside a cell is the decimal mark, unless every one could separate thousands."""
        written = [values for column in columns if not isinstance(values := self.columns[column], np.ndarray)]
        with_commas = [values for values in written if "," in "".join(values)]
        if shown := cells.shown_decimal(itertools.chain(*with_commas)):
            return shown
        for values in with_commas:
            for row, cell in enumerate(values):
                if cells.may_be_thousands(cell):
                    cause = f"{self.place(row)}: the comma in '{cell}' may mark decimals or thousands"
                    decimal: Decimal = self.answer(options, "decimal", cause)
                    return decimal
        # 1.234 is taken for a fraction, unless the user says otherwise and the file bears it out.
        told = options.decimal if self.separator == ";" else options.overruling("decimal")
        if told == "comma" and all(cells.number(cell, told) is not None for cell in itertools.chain(*written)):
            return "comma"
        return "point"

    def _fault(self, row: int, column: int, decimal: Decimal) -> InputError:
        cell = self.texts(column)[row]
        if self.lines is None:
            return InputError(f"row {row} of {self.source} holds NaN or infinity")
        if cells.number(cell, decimal) is not None:
            return InputError(f"{self.place(row)}: '{cell}' is not a finite number")
        cause = f"'{printable(cell)}' is not a number" if cell else "a cell is empty"
        mixed = f" (the decimal mark here is the {decimal})" if cells.is_number(cell) else ""
        return InputError(f"{self.place(row)}: {cause}{mixed}, in column {printable(self.title(column))}")


def _floats(written: Sequence[str]) -> Floats | None:
    """The quick way through a column; None if some cell needs a closer look."""
    joined = "".join(written)
    if "_" in joined or not joined.isascii():  # float takes these, and no tool writes them
        return None
    try:
        return np.fromiter(map(float, written), np.float64, len(written))
    except ValueError:
        return None


def _numbers(column: Column, decimal: Decimal) -> Floats:
    """With NaN for each cell that is no number."""
    if isinstance(column, np.ndarray):
        return column
    if decimal == "point":
        values = _floats(column)
    else:
        values = None if "." in "".join(column) else _floats([cell.replace(",", ".") for cell in column])
    return np.array([cells.number(cell, decimal) for cell in column], np.float64) if values is None else values


def folded(name: str) -> str:
    """A name as it is compared: in any letter case and spacing."""
    return " ".join(name.casefold().split())


def printable(text: str, most: int = 40) -> str:
    """A file's text, made fit for a message."""
    return "".join(letter if letter.isprintable() else "�" for letter in text[:most]) + "…" * (len(text) > most)
