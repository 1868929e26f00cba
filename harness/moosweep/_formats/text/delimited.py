"""Text with one point a line, as a table."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from moosweep._core.errors import InputError
from moosweep._formats import vocabulary
from moosweep._formats.options import NoPointsError, Options
from moosweep._formats.spreadsheet import unguarded
from moosweep._formats.table import Block, Gap, Table, folded
from moosweep._formats.text import pandas_csv
from moosweep._formats.text.dialect import (
    CONTINUED,
    comment_mark,
    is_gap,
    sample_of,
    separator_of,
    split,
    with_labels_unmarked,
)
from moosweep._formats.text.heading import Heading, find_heading
from moosweep._system.wording import counted
from moosweep.compiled import Floats

_ROW_STARTS = frozenset("0123456789-.")


def read(source: str, lines: Sequence[str], options: Options) -> Table:
    lines = with_labels_unmarked(lines)
    return read_separated(source, lines, separator_of(list(sample_of(lines).values())), options)


def read_separated(source: str, lines: Sequence[str], separator: str | None, options: Options) -> Table:
    wanted = {folded(name) for name in (*options.names, *options.picks) if isinstance(name, str)}
    heading = find_heading(lines, separator, wanted)
    if heading is None:
        raise _no_rows(source)
    table = Table(source, [], separator=separator)
    heading = _with_numbered_header(table, lines, heading, options)
    rows = _rows(table, lines, heading)
    if not rows:
        raise _no_rows(source)
    opening = split(rows[0], separator)
    if separator is None and len(heading.names) == len(split(rows[-1], None)):
        opening = opening[: len(heading.names)]  # it is that row which is too long
    table.names = _names(table, heading, opening, options.count)
    table.names_are_remark = heading.is_remark
    # A seed may have more digits than a float holds, and with decimal commas a point marks thousands.
    _set_columns(table, rows, as_text="seed" in table.keys or options.decimal == "comma")
    if table.names and (heading.is_remark or separator is None) and _is_a_sentence(table):
        table.names, heading.line = [], None
    skipped = [i + 1 for i in range(heading.first) if not is_gap(lines[i]) and not (table.names and i == heading.line)]
    if skipped:
        lines_above = f"line {skipped[0]}" if len(skipped) == 1 else counted(len(skipped), "line")
        table.left_out.append(f"{lines_above} above the rows")
    return table


def fill(table: Table, rows: Mapping[int, str]) -> None:
    """Set the table's lines and columns, for a format that finds its rows itself. `rows` go by their line."""
    if not rows:
        raise _no_rows(table.source)
    table.lines = list(rows)
    _set_columns(table, list(rows.values()))


def _no_rows(source: str) -> NoPointsError:
    return NoPointsError(f"{source}: there is no row of numbers in this file")


def _set_columns(table: Table, rows: Sequence[str], as_text: bool = False) -> None:
    """Set the table's columns from the text of its rows, which must be of one length or fit under its names."""
    matrix = None if as_text else _matrix(rows, table.separator)
    if matrix is not None and len(table.names) in (0, matrix.shape[1]):
        table.columns, table.matrix = list(matrix.T), matrix
        return
    cells = [split(row, table.separator) for row in rows]
    width = len(table.names) or len(cells[0])
    for row, own in enumerate(cells):
        if len(own) < width and table.names and table.separator:
            own += [""] * (width - len(own))
        elif len(own) != width:
            assert table.lines
            usual = f" under {width} names" if table.names else f", where line {table.lines[0]} has {width}"
            raise InputError(f"{table.place(row)}: {counted(len(own), 'value')}{usual}")
    table.columns = [[own[column] for own in cells] for column in range(width)]


def _matrix(rows: Sequence[str], separator: str | None) -> Floats | None:
    """The quick way through most files; None if some cell needs a closer look."""
    trailing = separator and rows[0].rstrip(" ").endswith(separator)
    try:
        bare = (row.rstrip(f" {separator}") for row in rows) if trailing else rows
        values = np.loadtxt(bare, delimiter=separator, comments=None, ndmin=2)
    except ValueError:
        return None
    return values if len(values) == len(rows) and np.isfinite(values).all() else None


def _with_numbered_header(table: Table, lines: Sequence[str], heading: Heading, options: Options) -> Heading:
    """The heading, moved to the first row if that only numbers the columns."""
    first, separator = heading.first, table.separator
    opening = split(lines[first], separator) if first < len(lines) else []
    numbers = list(itertools.dropwhile(lambda cell: not cell, opening))
    if not pandas_csv.counts_columns(numbers) or (len(heading.names) == len(opening) and not heading.is_remark):
        return heading
    below = lines[first + 1 :]
    following = split(next((line for line in below if not is_gap(line)), ""), separator)
    over_an_index = any(following[: len(opening) - len(numbers)])
    if separator is None and len(following) == len(opening) + 1:
        opening, over_an_index = ["", *opening], True
    if over_an_index:
        is_header = True
    elif len(heading.names) == len(opening) or pandas_csv.is_surely_a_point(numbers, below, separator):
        is_header = options.overruling("header")
    else:
        cause = f"{table.source}:{first + 1}: this row may be a point or the numbers of the columns"
        is_header = table.answer(options, "header", cause)
    if is_header:
        return Heading(first + 1, opening, first)
    table.remarks.append(f"line {first + 1} is a point, not a header")
    return heading


def _rows(table: Table, lines: Sequence[str], heading: Heading) -> list[str]:
    """The text of each row. Their lines, the gaps between them and any repeats of the header go into the table."""
    first = heading.first
    header = None if heading.line is None or heading.is_remark else lines[heading.line].rstrip()
    if header and header[0] == "0" and any(line.rstrip() == header[::-1] for line in lines):
        header = None  # beside 1,0, a second 0,1 is a point
    units = {line.rstrip() for line in lines[heading.line or 0 : first]} if header else set()
    starts = _ROW_STARTS.difference(line[:1] for line in units)
    others = [
        i
        for i, line in enumerate(itertools.islice(lines, first, None), first)
        if line[:1] not in starts and (is_gap(line) or (i > first and line.rstrip() in units))
    ]
    is_row = np.arange(len(lines)) >= first
    is_row[others] = False
    count = int(is_row.sum())
    for row, group in itertools.groupby(enumerate(others), lambda pair: pair[1] - first - pair[0]):
        between = {i: lines[i].rstrip() for _, i in group if lines[i] != CONTINUED}
        if between and 0 < row < count:
            if header in between.values():
                table.blocks.append(Block(row))
            else:
                marks = sorted(filter(None, map(comment_mark, between.values())))
                table.gaps.append(Gap(row, max(between) + 1, marks[0] if marks else between[max(between)].strip()))
    numbers = np.flatnonzero(is_row) + 1
    table.lines = range(numbers[0], numbers[-1] + 1) if count and np.ptp(numbers) < count else numbers.tolist()
    return list(itertools.compress(lines, is_row.tolist()))


def _names(table: Table, heading: Heading, opening: Sequence[str], objectives: int | None) -> list[str]:
    """The header's names, unless it is too narrow to be more than a title."""
    names = [" ".join(unguarded(name).split()) for name in heading.names]
    if len(names) >= len(opening):
        return names
    if table.separator == "," and len(opening) == 2 * len(names) > 2 and "." not in "".join(opening):
        raise InputError(f"{table.place()}: commas seem to mark both decimals and columns; save it with semicolons")
    keys = [folded(name) for name in names]
    numbered = not heading.is_remark and bool(vocabulary.numbered_objectives(keys))
    one_short = len(names) == len(opening) - 1 > 1 and not vocabulary.INDEX.fullmatch(keys[0])
    indexed = opening[0] in ("0", "1") or opening[0][:1].isalpha() or (numbered and opening[0].isdigit())
    if one_short and indexed and objectives != len(opening):
        return ["", *names]  # R's write.table, and pandas with white space
    return names if numbered else []


def _is_a_sentence(table: Table) -> bool:
    """Whether the names are the words of a title such as `# first run`, which only by chance fit the columns."""
    if vocabulary.numbered_objectives(table.keys):
        return False
    keyed = [column for column, key in enumerate(table.keys) if vocabulary.is_bookkeeping(key)]
    if keyed and table.names_are_remark and len(table.names) - len(keyed) < 2:
        return True
    fractions = [column for column in keyed if table.plain_numbers(column) is not None and not table.is_whole(column)]
    return any(len(set(table.texts(column))) == len(table) for column in fractions)
