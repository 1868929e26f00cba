"""The rows of each Parquet dataset, and fronts to and from Arrow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pyarrow as pa

from moosweep.compiled import Floats

_ROWS = pa.list_(pa.list_(pa.float64()))
_TYPES: dict[Any, Any] = {
    str: pa.string(),
    str | None: pa.string(),
    int: pa.int64(),
    float: pa.float64(),
    bool: pa.bool_(),
    list[str]: pa.list_(pa.string()),
    list[int]: pa.list_(pa.int64()),
    Floats: _ROWS,
    list[Floats]: _ROWS,  # one list a matrix, row after row: far lighter in pandas than rows
}


@dataclass(slots=True)
class _OfRun:
    run_id: str
    algorithm: str
    problem: str
    seed: int


@dataclass(slots=True, kw_only=True)
class RunRow(_OfRun):
    evaluations: int
    seconds: float
    F: Floats
    X: Floats
    points: int
    cell: str
    node: str
    notices: list[str] = field(default_factory=list)
    checkpoint_evaluations: list[int] = field(default_factory=list)
    checkpoint_F: list[Floats] = field(default_factory=list)


@dataclass(slots=True, kw_only=True)
class ScoreRow(_OfRun):
    indicator: str
    evaluations: int
    value: float
    final: bool
    indicator_id: str
    rival: str | None = None
    notice: str | None = None


@dataclass(slots=True, kw_only=True)
class FailureRow(_OfRun):
    """Of a run, or with an `indicator_id` of one of its scores."""

    cell: str
    indicator_id: str | None = None
    cause: str
    traceback: str
    time: float = 0.0  # by the driver's clock, which sets it


@dataclass(slots=True)
class ReferenceRow:
    problem: str
    front: Floats
    methods: str  # JSON, by an indicator's id


Row = RunRow | ScoreRow | FailureRow | ReferenceRow
_KINDS = {"runs": RunRow, "scores": ScoreRow, "failures": FailureRow, "references": ReferenceRow}
SCHEMAS = {name: pa.schema([(own.name, _TYPES[own.type]) for own in fields(kind)]) for name, kind in _KINDS.items()}
FRONT_COLUMNS = ["run_id", "seed", "evaluations", "F", "checkpoint_evaluations", "checkpoint_F"]


def _nested(lengths: Sequence[int] | Any, values: Any) -> Any:
    return pa.ListArray.from_arrays(np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32), values)


def _lists_of_lists(cells: Sequence[Any]) -> Any:
    """From matrices, or from lists of matrices that are each flattened, without a Python object per number."""
    inner, flat = [np.empty(0, np.int64)], [np.empty(0)]
    for cell in cells:
        if isinstance(cell, np.ndarray):
            inner.append(np.full(len(cell), cell.shape[1]))
            flat.append(cell.ravel())
        else:
            inner.append(np.array([part.size for part in cell], np.int64))
            flat += [part.ravel() for part in cell]
    return _nested([len(cell) for cell in cells], _nested(np.concatenate(inner), pa.array(np.concatenate(flat))))


def table(dataset: str, rows: Sequence[Row]) -> Any:
    schema = SCHEMAS[dataset]
    values = ([getattr(row, name) for row in rows] for name in schema.names)
    columns = [
        _lists_of_lists(own) if kind == _ROWS else pa.array(own, kind)
        for own, kind in zip(values, schema.types, strict=True)
    ]
    return pa.Table.from_arrays(columns, schema=schema)


def matrix(cell: Any, width: int = 0) -> Floats:
    """One stored list of rows."""
    values = np.array(cell.values.flatten().to_numpy(zero_copy_only=False), dtype=np.float64)
    return values.reshape(len(cell), -1) if len(values) else np.empty((len(cell), width))


@dataclass(frozen=True, eq=False)
class Trace:
    """A run's front at each checkpoint and, last, at its end; in the problem's own signs."""

    run_id: str
    seed: int
    evaluations: Sequence[int]
    fronts: Sequence[Floats]


def traces(runs: Any, objectives: int) -> Iterator[Trace]:
    for batch in runs.to_batches():
        columns = (batch.column(name) for name in FRONT_COLUMNS)
        for run, seed, spent, F, earlier, history in zip(*columns, strict=True):
            fronts = [
                np.array(part.values.to_numpy(zero_copy_only=False)).reshape(-1, objectives) for part in history.values
            ]
            yield Trace(run.as_py(), seed.as_py(), [*earlier.as_py(), spent.as_py()], [*fronts, matrix(F, objectives)])
