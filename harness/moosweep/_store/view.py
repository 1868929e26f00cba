"""The store as the current sweep sees it: its labels, its seeds and its code, and nothing superseded."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from moosweep._plugins.identity import digest
from moosweep._store.earlier import Shared
from moosweep._store.manifest import Manifest
from moosweep._store.parquet import Store
from moosweep._store.rows import FRONT_COLUMNS, SCHEMAS, Trace, traces

RUN_KEY = ["run_id", "algorithm", "problem", "seed"]
_RUN_COLUMNS = ["run_id", "cell", "seed", "evaluations", "seconds", "points", "node", "notices"]
_SCORE_COLUMNS = ["run_id", "indicator_id", "evaluations", "value", "final", "rival", "notice"]


def seeds_of(cell: Mapping[str, Any]) -> Sequence[int]:
    """A count in the manifest stands for the seeds from 1."""
    seeds: int | list[int] = cell["seeds"]
    return range(1, seeds + 1) if isinstance(seeds, int) else seeds


def joint_file(problem: str) -> str:
    return f"scores/joint-{digest(problem)}.parquet"


def reference_file(problem: str) -> str:
    return f"references/{digest(problem)}.parquet"


def _frame(dataset: str, tables: Sequence[Any], columns: Sequence[str]) -> pd.DataFrame:
    whole = pa.concat_tables(tables) if tables else SCHEMAS[dataset].empty_table().select(columns)
    frame: pd.DataFrame = whole.to_pandas()
    return frame


class View:
    """Each dataset is read when it is first needed, and once."""

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.store = Store(Shared(store.location)) if manifest.get("earlier") else store
        self.manifest = manifest
        self.problems: dict[str, dict[str, Any]] = {problem["label"]: problem for problem in manifest["problems"]}
        self.cells: dict[tuple[str, str], dict[str, Any]] = {
            (cell["algorithm"], cell["problem"]): cell for cell in manifest["cells"]
        }

    def _labelled(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows with `cell`, `seed` and `run_id`, under the labels of each cell that plans them, in sweep order."""
        cells, found = list(self.cells.values()), rows.groupby("cell").indices
        seeds = rows["seed"].to_numpy()
        places = [np.empty(0, int)]
        owners = [np.empty(0, int)]
        for i, cell in enumerate(cells):
            own = np.asarray(found.get(cell["id"], np.empty(0, int)))
            if cell["imported"]:
                own = own[rows["run_id"].iloc[own].isin(cell["imported"]).to_numpy()]
            elif isinstance(cell["seeds"], int):
                own = own[(seeds[own] >= 1) & (seeds[own] <= cell["seeds"])]
            else:
                own = own[np.isin(seeds[own], cell["seeds"])]
            places.append(own[np.argsort(seeds[own], kind="stable")])
            owners.append(np.full(len(own), i))
        labels = pd.DataFrame(list(self.cells), columns=["algorithm", "problem"], dtype=str)
        parts = labels.iloc[np.concatenate(owners)], rows.iloc[np.concatenate(places)]
        return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)

    @functools.cached_property
    def stored_runs(self) -> pd.DataFrame:
        """Every run in the store, current or not, with the file that holds it."""
        parts = self.store.parts("runs", _RUN_COLUMNS)
        frame = _frame("runs", [rows for rows, _ in parts.values()], _RUN_COLUMNS)
        frame["file"] = np.repeat(np.array(list(parts), dtype=object), [len(rows) for rows, _ in parts.values()])
        return frame.drop_duplicates("run_id")

    @functools.cached_property
    def runs(self) -> pd.DataFrame:
        return self._labelled(self.stored_runs)

    @functools.cached_property
    def _by_cell(self) -> dict[Any, Any]:
        return dict(self.runs.groupby(["algorithm", "problem"]).indices)

    def runs_of(self, algorithm: str, problem: str) -> pd.DataFrame:
        return self.runs.take(self._by_cell.get((algorithm, problem), []))

    def runs_on(self, problem: str) -> pd.DataFrame:
        places = [self._by_cell.get((algorithm, problem), []) for algorithm in self.manifest["algorithms"]]
        return self.runs.take(np.concatenate([[], *places]).astype(int))

    def traces(self, runs: pd.DataFrame, problem: str) -> Iterator[Trace]:
        objectives = len(self.problems[problem]["objectives"])
        for rows in self.store.rows_of(set(runs["file"]), runs["run_id"].tolist(), FRONT_COLUMNS):
            yield from traces(rows, objectives)

    @functools.cached_property
    def bases(self) -> dict[str, str]:
        """For each problem, a hash of all that its joint scores depend on."""
        joint = {
            label: [[m["label"], m["id"]] for m in problem["indicators"] if m["joint"]]
            for label, problem in self.problems.items()
        }
        runs = self.runs[self.runs["problem"].isin([label for label in joint if joint[label]])]
        members = {
            label: [group["algorithm"].tolist(), group["run_id"].tolist()] for label, group in runs.groupby("problem")
        }
        return {label: digest([joint[label], members.get(label)]) for label in joint}

    def stored_scores(self, final: bool) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
        """The scores of single runs, and by problem the joint scores that are up to date."""
        parts = self.store.parts("scores", _SCORE_COLUMNS, final)
        single = _frame("scores", [rows for rows, notes in parts.values() if "basis" not in notes], _SCORE_COLUMNS)
        joint = {}
        for label, basis in self.bases.items():
            if (part := parts.get(joint_file(label))) and part[1]["basis"] == basis:
                joint[label] = _frame("scores", [part[0]], _SCORE_COLUMNS)
        return single, joint

    def scores(self, final: bool) -> pd.DataFrame:
        single, joint = self.stored_scores(final)
        measures = pd.DataFrame(
            [(label, m["id"], m["label"]) for label, problem in self.problems.items() for m in problem["indicators"]],
            columns=["problem", "indicator_id", "indicator"],
            dtype=str,
        )
        wanted = self.runs[RUN_KEY].merge(measures, on="problem").assign(order=lambda frame: np.arange(len(frame)))
        found = [wanted.merge(single, on=["run_id", "indicator_id"])]
        found += [
            wanted[wanted["problem"] == label].merge(rows, on=["run_id", "indicator_id"])
            for label, rows in joint.items()
        ]
        frame = pd.concat(found).drop_duplicates(["order", "rival", "evaluations", "final"])
        return frame.sort_values(["order", "evaluations"], kind="stable", ignore_index=True).drop(columns="order")

    @functools.cached_property
    def final_scores(self) -> pd.DataFrame:
        return self.scores(final=True)

    @functools.cached_property
    def all_scores(self) -> pd.DataFrame:
        return self.scores(final=False)

    @functools.cached_property
    def failures(self) -> pd.DataFrame:
        """The latest failure of each run, or of a run's score, that no success has followed."""
        columns = ["run_id", "cell", "seed", "indicator_id", "cause", "traceback", "time"]
        rows = _frame("failures", [rows for rows, _ in self.store.parts("failures", columns).values()], columns)
        rows = self._labelled(rows.sort_values("time").drop_duplicates(["run_id", "indicator_id"], keep="last"))
        names = {
            (label, m["id"]): m["label"] for label, problem in self.problems.items() for m in problem["indicators"]
        }
        rows["indicator"] = [names.get(key) for key in zip(rows["problem"], rows["indicator_id"], strict=True)]
        open_ = rows["indicator_id"].isna() & ~rows["run_id"].isin(self.runs["run_id"])
        if rows["indicator"].notna().any():
            key = ["run_id", "indicator_id"]
            scored = pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(self.final_scores[key]))
            open_ |= rows["indicator"].notna() & ~scored
        return rows[open_].reset_index(drop=True)

    def reference(self, problem: str) -> tuple[Any, dict[str, Any]] | None:
        """The stored front and indicator methods of a problem, if they are those of the current sweep."""
        try:
            part = self.store.read(reference_file(problem))
        except FileNotFoundError:
            return None
        return part if part and part[1]["key"] == self.reference_key(problem) else None

    def reference_key(self, problem: str) -> str:
        entry = self.problems[problem]
        union = sorted(self.runs_on(problem)["run_id"]) if entry["front"]["id"] == "union" else None
        return digest([entry["front"]["id"], [m["id"] for m in entry["indicators"]], union])
