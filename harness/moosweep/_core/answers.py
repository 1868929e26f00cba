"""What a user's `evaluate` returns, as arrays with a row for each design."""

import contextlib
import reprlib
import sys
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from moosweep._core.errors import ContractError, Notice
from moosweep._core.labels import by_name
from moosweep._system.wording import counted, listed
from moosweep.compiled import Floats

ONE_AT_A_TIME = "if it takes one solution at a time, pass vectorised=False"
_SHUFFLED = (
    "{} returned a data frame or a series whose index counts its rows out of order, and they were read by position. "
    "If they were sorted or grouped, designs have got each other's values, so add .sort_index(); if they are in the "
    "designs' order, add .reset_index(drop=True)"
)


def as_numbers(answer: Any, what: str) -> Floats:
    """A copy, since the function may use its output again. A value that is missing or masked becomes NaN."""
    if type(answer) not in (np.ndarray, tuple, list):
        if _is_shuffled(answer):
            warnings.warn(_SHUFFLED.format(what), Notice, stacklevel=1)
        if isinstance(answer, np.ndarray) and hasattr(answer, "mask"):
            answer = np.where(answer.mask, np.nan, answer.view(np.ndarray))
    try:
        return np.array(answer, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        with contextlib.suppress(TypeError, ValueError):
            return np.array(np.frompyfunc(_real, 1, 1)(np.array(answer, object)), np.float64, order="C")
    shown = " ".join(reprlib.repr(answer).split())
    raise ContractError(f"{what} must return numbers, as many for each solution, not {shown}{_if_a_pair(answer)}")


def _if_a_pair(answer: Any) -> str:
    paired = isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[0], tuple | list | np.ndarray | dict)
    return "; if that holds the constraints' values too, give the problem their count as constraints" * paired


def _is_shuffled(answer: Any) -> bool:
    """Such an index can also come from a lookup by the designs, so it does not tell which order is meant."""
    if not hasattr(answer, "iloc") or answer.index.dtype.kind not in "iu" or answer.index.is_monotonic_increasing:
        return False
    return np.array_equal(np.sort(answer.index), np.arange(len(answer)))


def _real(value: Any) -> float:
    """Where NumPy's root of a negative number is NaN, Python's is complex."""
    value = value.item() if isinstance(value, np.ndarray) else value
    if isinstance(value, complex):
        return np.nan if value.imag else value.real
    return np.nan if value is None or value is getattr(sys.modules.get("pandas"), "NA", None) else float(value)


def is_nothing(answer: Any) -> bool:
    """None or a single NaN stands for any number of values."""
    return answer is None or (isinstance(answer, float) and not np.isfinite(answer))


def as_pair(answer: Any, constraints: Sequence[str]) -> tuple[Any, Any]:
    if is_nothing(answer):
        return answer, answer
    if not isinstance(answer, (tuple, list)) or len(answer) != 2:
        raise ContractError(
            f"this problem has {counted(len(constraints), 'constraint')}, so evaluate must return a pair: "
            "the objectives, and the constraints' values"
        )
    return answer[0], answer[1]


def _in_order(answer: Any, names: Sequence[str], noun: str) -> Any:
    if type(answer) is np.ndarray and not answer.dtype.names:
        return answer
    if not isinstance(answer, Mapping):
        return by_name(answer, names, f"the {noun} that evaluate returned", ContractError) or answer
    if missing := [f"'{name}'" for name in names if name not in answer]:
        raise ContractError(f"evaluate returned {noun} by name, but without {listed(missing)}")
    return tuple(answer[name] for name in names)


def set_row(rows: Floats, i: int, answer: Any, names: Sequence[str], noun: str) -> None:
    """Store one design's objectives or constraints."""
    if type(answer) in (tuple, list) and len(answer) == len(names):
        try:
            rows[i] = answer
            return
        except (TypeError, ValueError):
            pass
    row = as_numbers(_in_order(answer, names, noun), "evaluate")
    if not (row.shape == (len(names),) or row.size == len(names) == 1 or is_nothing(answer)):
        raise ContractError(
            f"evaluate returned the shape {row.shape} for the {noun} of one solution, not ({len(names)},)"
        )
    rows[i] = row.ravel()


def as_rows(answer: Any, count: int, names: Sequence[str], noun: str) -> Floats:
    """Of a vectorised call. The type tells columns from rows, since a square table's shape would not."""
    if is_nothing(answer):
        return np.full((count, len(names)), answer, np.float64)
    if isinstance(answer, list) and answer and type(answer[0]) not in (list, tuple, np.ndarray):
        answer = _named_rows(answer, names, noun)
    rows = table_of(_in_order(answer, names, noun), count, "evaluate")
    if rows.shape == (count, len(names)):
        return rows
    if rows.size == count * len(names) and (not names or (len(names) == 1 and rows.ndim == 1)):
        return rows.reshape(count, len(names))
    raise ContractError(
        f"evaluate returned the shape {rows.shape} for the {noun}, not {(count, len(names))}. Return an array with a "
        f"row for each solution, or a tuple of columns; {ONE_AT_A_TIME}"
    )


def _named_rows(items: list[Any], names: Sequence[str], noun: str) -> Any:
    """A list of dicts, named tuples or series that each name one design's values, as rows. Any other stays as it is."""
    rows = [_in_order(item, names, noun) for item in items]
    return items if all(row is item for row, item in zip(rows, items, strict=True)) else as_numbers(rows, "evaluate")


def as_plain_rows(answer: Any, count: int, names: Sequence[str]) -> Floats:
    """The objectives of a problem with neither a space nor named constraints, for which a tuple holds rows."""
    if type(answer) is not np.ndarray or answer.dtype.names:
        if (columns := _in_order(answer, names, "objectives")) is not answer:
            answer = table_of(columns, count, "evaluate")
        elif isinstance(answer, list | tuple) and answer and type(answer[0]) not in (list, tuple, np.ndarray):
            answer = _named_rows(list(answer), names, "objectives")
    if (rows := as_numbers(answer, "evaluate")).shape != (count, len(names)):
        raise ContractError(
            f"evaluate returned the shape {rows.shape}, not {(count, len(names))}"
            f"{_if_a_pair(answer) if rows.ndim == 3 else '; ' + ONE_AT_A_TIME}"
        )
    return rows


def table_of(answer: Any, count: int, what: str) -> Floats:
    """A tuple, or a list of arrays, holds columns. A column may be one number for all."""
    arrays = isinstance(answer, list) and any(np.ndim(item) and hasattr(item, "shape") for item in answer)
    if not (arrays or isinstance(answer, tuple)):
        return as_numbers(answer, what)
    columns = [as_numbers(column, what) for column in answer]
    if count > 1 and columns and not any(column.ndim for column in columns):
        return np.array(columns)  # as from a function that has taken the whole array for one solution
    for column in columns:
        if column.shape not in ((), (count,), (count, 1)):
            raise ContractError(
                f"{what} returned a column of the shape {column.shape} for {counted(count, 'solution')}. A tuple, or a "
                "list of arrays, is read as columns; return one array if these are rows"
            )
    return np.array([np.broadcast_to(column.ravel(), count) for column in columns]).T.reshape(count, -1).copy()
