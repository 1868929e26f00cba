"""Which columns of a table are the objectives."""

import re
from collections.abc import Sequence

import numpy as np

from moosweep._core.errors import InputError
from moosweep._formats import vocabulary
from moosweep._formats.contents import in_words
from moosweep._formats.options import DoubtError, NoPointsError, Options
from moosweep._formats.table import Table, folded, printable
from moosweep._system.wording import counted, suggestion


def objective_columns(table: Table, options: Options) -> list[int]:
    """By the first that says: the user, the problem's names, the format, names such as f1, or what is left."""
    columns = _picked(table, options) or _named(table, options.names) or table.objectives
    if columns is None:
        columns = _numbered(table, options) or _remaining(table, options)
    count = options.count
    if len(columns) < 2 or (count and len(columns) != count):
        titles = f" ({_titles(table, columns)})" if table.names and columns else ""
        cause = f"{table.place()}: {counted(len(columns), 'column')} for {count or 'two or more'} objectives{titles}"
        if not options.picks and len(table.columns) > min(len(columns), count or 2):
            raise DoubtError(cause, "columns")
        raise NoPointsError(cause) if len(table.columns) < 2 else InputError(cause)
    return columns


def _titles(table: Table, columns: Sequence[int]) -> str:
    return in_words([table.title(column) for column in columns])


def _picked(table: Table, options: Options) -> list[int]:
    picks: list[str | int] = []
    for pick in options.picks:
        span = re.fullmatch(r"([0-9]{1,4})-([0-9]{1,4})", str(pick))
        picks += range(int(span[1]), int(span[2]) + 1) if span and folded(span[0]) not in table.keys else [pick]
    try:
        columns = [_column(table, pick) for pick in picks]
    except InputError:
        if "columns" in options.shared and not table.names and len(table.columns) == len(picks):
            return []  # it was meant for the files that have more
        raise
    if len(set(columns)) < len(columns) or (options.picks and not columns):
        raise InputError(f"{table.source}: the chosen columns must be two or more different ones")
    return columns


def _column(table: Table, pick: str | int) -> int:
    if isinstance(pick, int):
        if not 1 <= pick <= len(table.columns):
            raise InputError(f"{table.source}: there is no column {pick}; they count from 1 to {len(table.columns)}")
        return pick - 1
    if not table.names:
        raise InputError(f"{table.source}: no header names a column '{pick}'; choose the columns by number, from 1")
    found = [column for column, name in enumerate(table.names) if name == pick]
    found = found or [column for column, key in enumerate(table.keys) if key == folded(pick)]
    if not found:
        names = [printable(name) for name in table.names if name]
        raise InputError(f"{table.source}: no column is named '{pick}'; {suggestion(pick, names)}")
    if len(found) > 1:
        raise DoubtError(
            f"{table.source}: {len(found)} columns are named '{pick}', so their numbers are needed", "columns"
        )
    return found[0]


def _named(table: Table, names: Sequence[str]) -> list[int]:
    return [_column(table, name) for name in names] if set(map(folded, names)) <= set(table.keys) else []


def _numbered(table: Table, options: Options) -> list[int]:
    """f1, f2, … are the objectives whatever stands beside them. Other numberings must leave no doubt."""
    found = vocabulary.numbered_objectives(table.keys)
    numbers, columns = [number for number, _ in found], [column for _, column in found]
    if len(set(numbers)) < len(numbers):
        raise DoubtError(f"{table.source}: some of {_titles(table, columns)} have the same number", "columns")
    if not found or {"f1", "f2"} <= set(table.keys) or options.count == len(columns):
        return columns
    others = [column for column in _remaining(table, options) if column not in columns]
    if others and options.count is None:
        cause = (
            f"{table.place()}: {_titles(table, others)} may be among the objectives, beside {_titles(table, columns)}"
        )
        raise DoubtError(cause, "columns")
    return [] if others else columns


def _remaining(table: Table, options: Options) -> list[int]:
    """All columns but those that are empty, hold text, or number and label the rows."""
    keys = table.keys or [""] * len(table.columns)
    filled = [column for column in range(len(keys)) if not table.is_empty(column)]
    # An empty column under a name is a fault, unless it comes last, as one for remarks does.
    columns = [column for column, key in enumerate(keys) if column in filled or (key and column < max(filled))]
    if columns and _is_index(table, options, columns):
        columns = columns[1:]
    elif not table.names and len(columns) > 2 and (words := list(filter(table.is_text, columns))):
        cause = (
            f"{table.place()}: '{printable(table.texts(words[0])[0])}' is not a number, and no header names its column"
        )
        raise DoubtError(cause, "columns")
    named = [keys[column] for column in columns if keys[column]]
    apart = len(columns) > 3 and not table.names and columns[-1] - columns[0] >= len(columns)
    if options.count is None and (apart or len(set(named)) < len(named)):
        raise DoubtError(f"{table.place()}: several tables seem to stand side by side", "columns")
    if not table.names:
        return columns
    columns = [
        column
        for column in columns
        if keys[column] not in vocabulary.RUN_KEYS
        and not vocabulary.LABEL.fullmatch(keys[column])
        and not (column != filled[0] and keys[column] and vocabulary.INDEX.fullmatch(keys[column]))
        and not table.is_text(column)
    ]
    return _without_bystanders(table, options, columns)


def _without_bystanders(table: Table, options: Options, columns: list[int]) -> list[int]:
    """Counters, variables and constraints are no objectives, unless they alone make up the number."""
    keys = table.keys
    kinds = (vocabulary.VARIABLE, vocabulary.CONSTRAINT)
    if any(all(kind.fullmatch(keys[column]) for column in columns) for kind in kinds):
        return columns  # X1, X2 and Var1, Var2 are what R and MATLAB call any columns
    others = [
        column
        for column in columns
        if any(kind.fullmatch(keys[column]) for kind in kinds)
        or (vocabulary.COUNTER.fullmatch(keys[column]) and table.is_whole(column))
    ]
    if others and (options.count == len(columns) or len(columns) - len(others) < 2):
        raise DoubtError(f"{table.place()}: {_titles(table, others)} may or may not be among the objectives", "columns")
    return [column for column in columns if column not in others]


def _is_index(table: Table, options: Options, columns: Sequence[int]) -> bool:
    """Whether the first of the columns numbers the rows."""
    first, count = columns[0], options.count
    key = table.keys[first] if table.names else None
    if key is not None and (key in vocabulary.RUN_KEYS or vocabulary.LABEL.fullmatch(key)):
        return False
    if table.lines is None:
        return False  # an array has none
    if (told := options.overruling("index")) is not None and (len(columns) > 2 or not told):
        return bool(told)
    if key is not None and vocabulary.INDEX.fullmatch(key):
        return True
    numeric = [
        column
        for column in columns[1:]
        if not (table.names and (vocabulary.is_bookkeeping(table.keys[column]) or table.is_text(column)))
    ]
    if len(numeric) < 2 or count == len(numeric) + 1 or (key and vocabulary.COUNTER.fullmatch(key)):
        return False
    if not _counts_rows(table, first):
        return bool(options.index) and (count == len(numeric) or (count is None and table.is_whole(first)))
    if count == len(numeric):
        return True
    cause = f"{table.place()}: the first column may be an objective or the row numbers"
    return bool(table.answer(options, "index", cause))


def _counts_rows(table: Table, column: int) -> bool:
    """Whether it runs 0, 1, 2, … or 1, 2, 3, …, throughout or anew in each set."""
    values = table.plain_numbers(column)
    if values is None or len(values) < 3 or values[0] not in (0, 1):
        return False
    counts = values[1:] == values[:-1] + 1
    return bool((counts | (values[1:] == values[0])).all() and np.count_nonzero(counts) > max(1, len(counts) / 2))
