"""The columns of each Parquet dataset, and fronts to and from Arrow."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from moosweep.compiled import Floats

_ROWS = pa.list_(pa.list_(pa.float64()))
_RUN = [("run_id", pa.string()), ("algorithm", pa.string()), ("problem", pa.string()), ("seed", pa.int64())]
SCHEMAS = {
    "runs": pa.schema(
        [
            *_RUN,
            ("evaluations", pa.int64()),
            ("seconds", pa.float64()),
            ("F", _ROWS),
            ("X", _ROWS),
            ("points", pa.int64()),
            ("cell", pa.string()),
            ("node", pa.string()),
            ("notices", pa.list_(pa.string())),
            ("checkpoint_evaluations", pa.list_(pa.int64())),
            ("checkpoint_F", _ROWS),  # one list a checkpoint, row after row: far lighter in pandas than rows
        ]
    ),
    "scores": pa.schema(
        [
            *_RUN,
            ("indicator", pa.string()),
            ("evaluations", pa.int64()),
            ("value", pa.float64()),
            ("final", pa.bool_()),
            ("indicator_id", pa.string()),
            ("rival", pa.string()),
            ("notice", pa.string()),
        ]
    ),
    "failures": pa.schema(
        [
            *_RUN,
            ("cell", pa.string()),
            ("indicator_id", pa.string()),
            ("cause", pa.string()),
            ("traceback", pa.string()),
            ("time", pa.float64()),
        ]
    ),
    "references": pa.schema([("problem", pa.string()), ("front", _ROWS), ("methods", pa.string())]),
}
FRONT_COLUMNS = ["run_id", "seed", "evaluations", "F", "checkpoint_evaluations", "checkpoint_F"]
Row = Mapping[str, Any]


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
    columns = [
        _lists_of_lists([row[field.name] for row in rows])
        if field.type == _ROWS
        else pa.array([row.get(field.name) for row in rows], field.type)
        for field in schema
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
