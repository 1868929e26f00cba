"""Excel's .xlsx workbooks, which openpyxl reads. Each sheet then goes the way of a CSV file."""

import contextlib
import functools
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from moosweep._core.errors import InputError
from moosweep._formats import packing
from moosweep._formats.contents import with_noun
from moosweep._formats.options import NoPointsError, Options
from moosweep._formats.parts import evident_parts, named_parts, parts_left_out
from moosweep._formats.table import Table, folded, printable
from moosweep._formats.text import delimited
from moosweep._formats.text.dialect import lines_of, with_labels_unmarked
from moosweep._formats.text.heading import find_heading

_SEPARATOR = "|"
_MOST_ROWS = 2**20  # Excel's own limit


def read(path: Path, archive: zipfile.ZipFile, options: Options) -> tuple[list[Table], Options]:
    if "xl/workbook.xml" not in archive.namelist():
        raise NoPointsError(f"{path}: this Office file is no .xlsx workbook; save it as one, or as CSV")
    with packing.parsing(path, "Excel"):
        sheets = _sheets(path, archive)
    taken, options = named_parts(list(sheets), options)
    if not taken:
        wanted = {folded(name) for name in options.picks or options.names if isinstance(name, str)}
        headings = {name: found for name, lines in sheets.items() if (found := find_heading(lines, _SEPARATOR, wanted))}
        # A sheet of settings has at most one number in a row.
        tabular = [name for name in headings if any(_numbers_in(line) > 1 for line in sheets[name])] or list(headings)
        if not tabular:
            raise NoPointsError(f"{path}: there is no row of numbers in this workbook")
        headed = [name for name in tabular if wanted <= set(map(folded, headings[name].names))]
        taken = evident_parts(path, "sheet", headed or tabular)
    tables = [
        delimited.read_separated(f"{path}[{printable(name)}]", sheets[name], _SEPARATOR, options) for name in taken
    ]
    tables[0].format = f"the {with_noun('sheet', taken)}"
    tables[0].left_out += parts_left_out("sheet", [name for name in sheets if any(sheets[name])], taken)
    return tables, options


def _numbers_in(line: str) -> int:
    return sum(cell[:1].isdigit() or cell[:1] == "-" for cell in line.split(_SEPARATOR))


def _sheets(path: Path, archive: zipfile.ZipFile) -> dict[str, Sequence[str]]:
    """The lines of each sheet. A formula whose value was never stored stays a formula, which is no number."""
    import openpyxl

    assert archive.fp
    sheets: dict[str, Sequence[str]] = {}
    size = 0
    load = functools.partial(openpyxl.load_workbook, archive.fp, read_only=True, keep_links=False)
    with contextlib.closing(load(data_only=True)) as stored, contextlib.closing(load(data_only=False)) as typed:
        for pair in zip(stored.worksheets, typed.worksheets, strict=True):
            lines: list[str] = []
            for values, formulas in zip(*map(_rows, pair), strict=True):
                cells = [_written(value, formula) for value, formula in zip(values, formulas, strict=True)]
                lines.append(_SEPARATOR.join(cells).rstrip(_SEPARATOR))
                packing.check_size(size := size + 8 * len(cells) + len(lines[-1]), path)
                if len(lines) > _MOST_ROWS:
                    raise InputError(f"{path}: a sheet has more rows than Excel allows")
            sheets[pair[0].title] = with_labels_unmarked(lines_of("\n".join(lines)))
    return sheets


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some writers state them wrongly
    return sheet.iter_rows(values_only=True)


def _written(value: Any, formula: Any) -> str:
    if value is None:
        return "" if formula is None or '""' in str(formula) else "#UNCALCULATED!"
    if isinstance(value, float):
        return repr(value) + "e0" * ("e" not in repr(value))  # so that its point cannot be taken to mark thousands
    if isinstance(value, int):
        return str(value)
    return '"' + " ".join(str(value).split()).replace('"', '""') + '"'
