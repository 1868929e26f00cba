"""The scores at every checkpoint, a cell at a time. Those of a million runs would not fit in memory together."""

import os
import tempfile
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from moosweep._store.view import View, joint_file

Points = NDArray[Any]  # of POINT, by run and then by evaluations, with a run's final score last
POINT = np.dtype([("run", np.int32), ("evaluations", np.int64), ("value", np.float64), ("final", np.bool_)])
_COLUMNS = ["run_id", "indicator_id", "rival", "evaluations", "value", "final"]
_IN_MEMORY, _ROWS_AT_ONCE = 32_000_000, 200_000


class _Block(NamedTuple):
    """Points in the temporary file."""

    cell: int
    indicator: str
    rival: str
    offset: int
    size: int


def _as_bytes(ids: Any) -> NDArray[np.bytes_]:
    """Far smaller than Python's strings."""
    parts = (np.array(ids.iloc[i : i + _ROWS_AT_ONCE].tolist(), np.bytes_) for i in range(0, len(ids), _ROWS_AT_ONCE))
    return np.concatenate([np.empty(0, "S1"), *parts])


class CellScores:
    """Reads each file of scores once, and sorts the rows of these cells into a temporary file."""

    def __init__(self, view: View, cells: Collection[tuple[str, str]]) -> None:
        self._view = view
        self._cells = {key: i for i, key in enumerate(dict.fromkeys(view.cells[cell].id for cell in cells))}
        ids = [_as_bytes(view.runs_of(*cell)["run_id"]) for cell in cells]
        numbers = np.array([self._cells[view.cells[cell].id] for cell in cells], np.int32)
        self._ids, first = np.unique(np.concatenate([np.empty(0, "S1"), *ids]), return_index=True)
        self._cell_of = np.repeat(numbers, list(map(len, ids)))[first]
        # By cell, indicator and the file of a joint score; then by rival.
        self._blocks: dict[tuple[int, str, str | None], dict[str, list[_Block]]] = {}

    def __enter__(self) -> Self:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)
        if len(self._ids):
            bases = self._view.bases_by_file
            for name, (blocks, notes) in self._view.store.parts("scores", _COLUMNS, self._spilled).items():
                if notes.get("basis") == bases.get(name):  # joint scores count only while they are up to date
                    for block in blocks:
                        key = block.cell, block.indicator, name if name in bases else None
                        self._blocks.setdefault(key, {}).setdefault(block.rival, []).append(block)
        return self

    def __exit__(self, *error: object) -> None:
        self._file.close()

    def _spilled(self, table: Any) -> list[_Block]:
        starts = range(0, len(table), _ROWS_AT_ONCE)
        return [block for start in starts for block in self._written(table.slice(start, _ROWS_AT_ONCE))]

    def _written(self, table: Any) -> Iterator[_Block]:
        codes, names = {}, {}
        for column in ("run_id", "indicator_id", "rival"):
            encoded = table[column].cast(pa.string()).fill_null("").combine_chunks().dictionary_encode()
            codes[column], names[column] = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
        ids = np.array(names["run_id"], np.bytes_)
        places = np.minimum(np.searchsorted(self._ids, ids), len(self._ids) - 1)
        points = np.empty(len(table), POINT)
        points["run"] = places[codes["run_id"]]
        for column in ("evaluations", "value", "final"):
            points[column] = table[column].to_numpy()
        wanted = (self._ids[places] == ids)[codes["run_id"]]
        keys = pd.DataFrame({"cell": self._cell_of[points["run"]], **codes})[wanted]
        points = points[wanted]
        groups: dict[Any, Any] = dict(keys.groupby(["cell", "indicator_id", "rival"]).indices)
        for (cell, indicator, rival), rows in groups.items():
            offset = self._file.seek(0, os.SEEK_END)
            self._file.write(points[rows].tobytes())
            yield _Block(int(cell), names["indicator_id"][indicator], names["rival"][rival], offset, len(rows))

    def of(self, algorithm: str, problem: str) -> Iterator[tuple[str, Points]]:
        """By label, as `Results.scores` has them. A point's `run` is a place in the view's runs of this cell."""
        view = self._view
        cell = self._cells[view.cells[algorithm, problem].id]
        own = np.searchsorted(self._ids, _as_bytes(view.runs_of(algorithm, problem)["run_id"]))
        place = np.full(len(self._ids), -1, np.int32)
        place[own] = np.arange(len(own))
        for measure in view.problems[problem].indicators:
            rivals = self._blocks.get((cell, measure.id, joint_file(problem) if measure.joint else None), {})
            for rival, blocks in rivals.items():
                if len(points := self._gathered(blocks, place)):
                    yield f"{measure.label}[{rival}]" if rival else measure.label, points
                del points  # before the next are gathered

    def _gathered(self, blocks: list[_Block], place: NDArray[np.int32]) -> Points:
        points, filled = np.empty(sum(block.size for block in blocks), POINT), 0
        for *_, offset, size in blocks:
            self._file.seek(offset)
            block = np.frombuffer(self._file.read(size * POINT.itemsize), POINT).copy()
            block["run"] = place[block["run"]]
            block = block[block["run"] >= 0]
            points[filled : filled + len(block)] = block
            filled += len(block)
        points = points[:filled]
        # Field by field, so that there is never a second copy of the whole.
        order = np.lexsort((points["final"], points["evaluations"], points["run"]))
        for column in POINT.names or ():
            points[column] = points[column][order]
        last = np.ones(filled, bool)
        run, spent = points["run"], points["evaluations"]
        last[:-1] = (run[1:] != run[:-1]) | (spent[1:] != spent[:-1])
        return points if last.all() else points[last]
