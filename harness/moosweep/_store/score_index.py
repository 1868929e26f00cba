"""Stored scores, found by the place of their run among the stored runs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from moosweep._store.frames import frame_of, joined, packed, tidied
from moosweep._store.parquet import Store

_COLUMNS = ["run_id", "indicator_id", "evaluations", "value", "final", "rival", "notice"]


class ScoreIndex:
    """The scores of single runs, and the joint scores that are up to date; at the runs' ends, or at all checkpoints.

    Attributes:
        rows: the scores. `stored` is the run's place, and `joint` the file of a joint score.
        joint: the files of joint scores that are up to date.
        orphans: a run's id followed by an indicator's, for each score whose run is not stored.
    """

    def __init__(self, store: Store, run_ids: "pd.Series[str]", bases: Mapping[str, str], final: bool) -> None:
        """`bases` has, by file, what its joint scores must have been computed from."""
        parts = store.parts("scores", _COLUMNS, lambda rows: packed(rows.filter(rows["final"]) if final else rows))
        tables = {name: rows for name, (rows, notes) in parts.items() if notes.get("basis") == bases.get(name)}
        self.joint = [name for name in tables if name in bases]
        self._numbers = {name: number for number, name in enumerate(self.joint, 1)}
        files = np.array([self._numbers.get(name, 0) for name in tables], np.int32)
        files = np.repeat(files, list(map(len, tables.values())))
        rows = joined("scores", list(tables.values()), _COLUMNS)
        stored = pc.index_in(rows["run_id"], pa.array(run_ids, pa.large_string()))
        lost = rows.filter(stored.is_null())
        self.orphans = pc.binary_join_element_wise(lost["run_id"], lost["indicator_id"].cast(pa.string()), "")
        frame = frame_of(rows.set_column(0, "stored", stored.fill_null(-1)))
        del parts, tables, rows, stored
        self.rows = tidied(frame.assign(joint=files))
        self._sorted: dict[str, tuple[Any, Any]] = {}

    def _of_indicator(self, indicator_id: str) -> tuple[Any, Any]:
        """The runs' places in order, and the row that goes with each. A score that is stored twice comes once."""
        if indicator_id not in self._sorted:
            rows = np.flatnonzero(self.rows["indicator_id"] == indicator_id).astype(np.int32)
            stored, spent = (self.rows[name].to_numpy()[rows] for name in ("stored", "evaluations"))
            order = np.lexsort((spent, stored))
            rows, stored, spent = rows[order], stored[order], spent[order]
            if ((stored[1:] == stored[:-1]) & (spent[1:] == spent[:-1])).any():
                twice = self.rows[["stored", "joint", "rival", "evaluations", "final"]].take(rows).duplicated()
                rows, stored = rows[~twice], stored[~twice]
            self._sorted[indicator_id] = stored, rows
        return self._sorted[indicator_id]

    def single_runs(self, indicator_id: str) -> Any:
        """The places of the runs that have a score of their own by this indicator."""
        stored, rows = self._of_indicator(indicator_id)
        return stored[(stored >= 0) & (self.rows["joint"].to_numpy()[rows] == 0)]

    def find(self, indicator_id: str, runs: Any, joint_file: str = "") -> tuple[Any, Any]:
        """Each score of the runs at these places: which of them it belongs to, and its row."""
        stored, rows = self._of_indicator(indicator_id)
        first = np.searchsorted(stored, runs)
        counts = np.searchsorted(stored, runs, "right") - first
        owners = np.repeat(np.arange(len(runs), dtype=np.int32), counts)
        found = rows[np.arange(len(owners)) + np.repeat(first + counts - np.cumsum(counts), counts)]
        files = self.rows["joint"].to_numpy()[found]
        own = (files == 0) | (files == self._numbers.get(joint_file, 0))
        return owners[own], found[own]
