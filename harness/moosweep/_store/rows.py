"""The rows of each Parquet dataset, and fronts to and from Arrow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pyarrow as pa

from moosweep._core.archive.archive import Entries
from moosweep._store.columns import MATRICES, column
from moosweep.compiled import Floats

_TYPES: dict[Any, Any] = {
    str: pa.string(),
    str | None: pa.string(),
    int: pa.int64(),
    float: pa.float64(),
    bool: pa.bool_(),
    list[str]: pa.list_(pa.string()),
    list[float]: pa.list_(pa.float64()),
    list[int]: pa.list_(pa.int64()),
    Floats: MATRICES,
    list[Floats]: MATRICES,  # one list a matrix, row after row: far lighter in pandas than rows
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
    designs: str | None = None  # JSON: the values of each named variable
    failed_evaluations: int = 0
    first_failure: str | None = None
    cut_short: bool = False
    entry_evaluations: list[int] = field(default_factory=list)  # of each point that entered the run's archive
    entry_F: Floats = field(default_factory=lambda: np.empty((0, 0)))


@dataclass(slots=True, kw_only=True)
class JournalRow(_OfRun):
    """One evaluation. Runs with the same `simulation` may use each other's."""

    evaluation: int
    X: list[float]
    design: str | None  # JSON, with named variables
    F: list[float]
    constraints: list[float]
    violation: float
    failure: str | None
    seconds: float
    noisy: bool
    reused: bool
    singly: bool
    attempt: int
    simulation: str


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


@dataclass(slots=True, kw_only=True)
class TrialRow:
    """One run of a candidate in a tuning. `trial_id` stands for all that decides its `value`."""

    trial_id: str
    tuning: str
    algorithm: str
    problem: str
    seed: int
    params: str  # JSON
    value: float
    failure: str | None


@dataclass(slots=True)
class ReferenceRow:
    problem: str
    front: Floats
    methods: str  # JSON, by an indicator's id


Row = RunRow | ScoreRow | FailureRow | ReferenceRow | JournalRow | TrialRow
_KINDS = {
    "runs": RunRow,
    "scores": ScoreRow,
    "failures": FailureRow,
    "references": ReferenceRow,
    "journal": JournalRow,
    "trials": TrialRow,
}
APPENDED = ("journal", "runs", "scores", "failures", "trials")  # the datasets that grow by rows, in the order written
ENTRY_COLUMNS = ["entry_evaluations", "entry_F"]
_ADDED_TO_RUNS = {"failed_evaluations": 0, "cut_short": False, **dict.fromkeys(["designs", "first_failure"])}
_ADDED_TO_RUNS |= dict.fromkeys(ENTRY_COLUMNS)
SCHEMAS = {name: pa.schema([(own.name, _TYPES[own.type]) for own in fields(kind)]) for name, kind in _KINDS.items()}
SUMMARY_COLUMNS = ["run_id", "cell", "seed", "seconds"]
FRONT_COLUMNS = ["run_id", "seed", "evaluations", "F", "checkpoint_evaluations", "checkpoint_F"]


def table(dataset: str, rows: Sequence[Row]) -> Any:
    schema = SCHEMAS[dataset]
    columns = [column([getattr(row, own.name) for row in rows], own.type) for own in schema]
    return pa.Table.from_arrays(columns, schema=schema)


def completed(runs: Any, columns: Sequence[str] | None) -> Any:
    """Stored runs with these columns or all, of which a file of the first release lacks some."""
    for name, default in _ADDED_TO_RUNS.items():
        kind, place = SCHEMAS["runs"].field(name), runs.schema.get_field_index(name)
        if place >= 0 and default is not None and runs[name].null_count:
            runs = runs.set_column(place, kind, runs[name].fill_null(default))
        elif place < 0 and (columns is None or name in columns):
            runs = runs.append_column(kind, pa.repeat(pa.scalar(default, kind.type), len(runs)))
    if columns is None:
        columns = list(dict.fromkeys([*SCHEMAS["runs"].names, *runs.column_names]))
    return runs.select(columns) if columns else runs


def as_bytes(rows: Any) -> bytes:
    """For the way between processes."""
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, rows.schema) as writer:
        writer.write_table(rows)
    return bytes(sink.getvalue().to_pybytes())


def from_bytes(data: bytes) -> Any:
    return pa.ipc.open_stream(data).read_all()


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
    entries: Entries | None = None


def traces(runs: Any, objectives: int) -> Iterator[Trace]:
    for batch in runs.to_batches():
        columns = (batch.column(name) for name in FRONT_COLUMNS)
        for i, (run, seed, spent, F, earlier, history) in enumerate(zip(*columns, strict=True)):
            fronts = [
                np.array(part.values.to_numpy(zero_copy_only=False)).reshape(-1, objectives) for part in history.values
            ]
            entries = None
            if "entry_F" in batch.column_names and (when := batch.column("entry_evaluations")[i]).is_valid:
                entries = Entries(when.values.to_numpy(), matrix(batch.column("entry_F")[i], objectives))
            evaluations = [*earlier.as_py(), spent.as_py()]
            yield Trace(run.as_py(), seed.as_py(), evaluations, [*fronts, matrix(F, objectives)], entries)
