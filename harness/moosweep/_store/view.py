"""The store as the current sweep sees it: its labels, its seeds and its code, and nothing superseded."""

import functools
import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from moosweep._store.documents import PROGRESS, read_rebuildable
from moosweep._store.earlier import Shared
from moosweep._store.frames import among, as_text, frame_of, joined, packed, tidied
from moosweep._store.manifest import Manifest
from moosweep._store.parquet import Store
from moosweep._store.prepared import Prepared, read_prepared
from moosweep._store.progress import StoredProgress
from moosweep._store.rows import ENTRY_COLUMNS, FRONT_COLUMNS, Trace, matrix, traces
from moosweep._store.score_index import ScoreIndex
from moosweep._system.digest import digest
from moosweep.compiled import Floats

RUN_KEY = ["run_id", "algorithm", "problem", "seed"]
_RUN_COLUMNS = ["run_id", "cell", "seed", "evaluations", "seconds", "points", "node", "notices"]
_RUN_COLUMNS += ["failed_evaluations", "first_failure", "cut_short"]
_SCORE_COLUMNS = [*RUN_KEY, "indicator_id", "indicator", "evaluations", "value", "final", "rival", "notice"]


def joint_file(problem: str) -> str:
    return f"scores/joint-{digest(problem)}.parquet"


def reference_file(problem: str) -> str:
    return f"references/{digest(problem)}.parquet"


def _in_order(places: Sequence[Any]) -> Any:
    return np.concatenate([np.empty(0, np.int32), *places])


class View:
    """Each dataset is read when it is first needed, and once."""

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.location = store.location
        self.store = Store(Shared(store.location)) if manifest.earlier else store
        self.manifest = manifest
        self.problems = {problem.label: problem for problem in manifest.problems}
        self.cells = {(cell.algorithm, cell.problem): cell for cell in manifest.cells}
        self.measures = {measure.label: measure for problem in manifest.problems for measure in problem.indicators}
        self._references: dict[str, Any] = {}

    @property
    def planned_runs(self) -> int:
        return sum(len(cell.all_seeds) for cell in self.cells.values())

    @functools.cached_property
    def optional_columns(self) -> list[str]:
        """Those of `runs` that users see only if the sweep has a use for them."""
        limited = any(cell.time_limit for cell in self.cells.values()) or self.runs["cut_short"].any()
        forgiving = any(problem.on_failure != "raise" for problem in self.problems.values())
        failing = forgiving or self.runs["failed_evaluations"].any()
        return ["cut_short"] * bool(limited) + ["failed_evaluations", "first_failure"] * bool(failing)

    def prepared(self) -> dict[str, Prepared]:
        """By key, those of the sweep's preparations that are stored."""
        keys = dict.fromkeys(key for cell in self.cells.values() for key in cell.prepared.values())
        return {key: record for key in keys if (record := read_prepared(self.location, key))}

    def _labelled(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[int]]:
        """Rows with `cell`, `seed` and `run_id`, under the labels of each cell that plans them, in sweep order.

        Also returns how many each cell has.
        """
        found, seeds = rows.groupby("cell", observed=True).indices, rows["seed"].to_numpy()
        places = []
        for cell in self.cells.values():
            own = np.asarray(found.get(cell.id, np.empty(0, int)))
            if cell.imported:
                own = own[rows["run_id"].iloc[own].isin(cell.imported).to_numpy()]
            elif isinstance(cell.seeds, int):
                own = own[(seeds[own] >= 1) & (seeds[own] <= cell.seeds)]
            else:
                own = own[np.isin(seeds[own], cell.seeds)]
            places.append(own[np.argsort(seeds[own], kind="stable")])
        counts = list(map(len, places))
        labels = pd.DataFrame(list(self.cells), columns=["algorithm", "problem"], dtype=str)
        parts = labels.take(np.repeat(np.arange(len(counts)), counts)), rows.take(_in_order(places))
        return pd.concat([part.reset_index(drop=True) for part in parts], axis=1), counts

    @functools.cached_property
    def stored_runs(self) -> pd.DataFrame:
        """Every run in the store, current or not, with the `file` that holds it. Its place here is `stored`."""
        parts = self.store.parts("runs", _RUN_COLUMNS, packed)
        frame = frame_of(joined("runs", [rows for rows, _ in parts.values()], _RUN_COLUMNS))
        files = np.repeat(np.arange(len(parts), dtype=np.int32), [len(rows) for rows, _ in parts.values()])
        frame["file"] = pd.Categorical.from_codes(files, pd.Index(list(parts)))
        del parts
        if (twice := frame["run_id"].duplicated()).any():
            frame = frame[~twice].reset_index(drop=True)
        frame["stored"] = np.arange(len(frame), dtype=np.int32)
        return tidied(frame)

    @functools.cached_property
    def _runs(self) -> tuple[pd.DataFrame, dict[tuple[str, str], slice]]:
        frame, counts = self._labelled(self.stored_runs)
        ends = np.cumsum(counts, dtype=int).tolist()
        spans = {key: slice(end - count, end) for key, count, end in zip(self.cells, counts, ends, strict=True)}
        return tidied(frame), spans

    @property
    def runs(self) -> pd.DataFrame:
        return self._runs[0]

    @property
    def spans(self) -> dict[tuple[str, str], slice]:
        """Where each cell's rows are in `runs`."""
        return self._runs[1]

    def runs_of(self, algorithm: str, problem: str) -> pd.DataFrame:
        return self.runs.iloc[self.spans.get((algorithm, problem), slice(0))]

    def _places_on(self, problem: str) -> Any:
        spans = [self.spans.get((algorithm, problem), slice(0, 0)) for algorithm in self.manifest.algorithms]
        return _in_order([np.arange(span.start, span.stop, dtype=np.int32) for span in spans])

    def runs_on(self, problem: str) -> pd.DataFrame:
        return self.runs.take(self._places_on(problem))

    def traces(self, runs: pd.DataFrame, problem: str, entries: bool = False) -> Iterator[Trace]:
        objectives, columns = len(self.problems[problem].objectives), FRONT_COLUMNS + ENTRY_COLUMNS * entries
        for rows in self.store.rows_of(set(runs["file"]), runs["run_id"].tolist(), columns):
            yield from traces(rows, objectives)

    @functools.cached_property
    def bases(self) -> dict[str, str]:
        """For each problem, a hash of all that its joint scores depend on."""
        joint = {
            label: [[m.label, m.id] for m in problem.scored_by if m.joint] for label, problem in self.problems.items()
        }
        runs = self.runs[self.runs["problem"].isin([label for label in joint if joint[label]])]
        members = {
            label: [group["algorithm"].tolist(), group["run_id"].tolist()] for label, group in runs.groupby("problem")
        }
        return {label: digest([joint[label], members.get(label)]) for label in joint}

    @property
    def bases_by_file(self) -> dict[str, str]:
        return {joint_file(label): basis for label, basis in self.bases.items()}

    def _score_index(self, final: bool) -> ScoreIndex:
        return ScoreIndex(self.store, self.stored_runs["run_id"], self.bases_by_file, final)

    @functools.cached_property
    def stored_scores(self) -> ScoreIndex:
        """At the ends of the runs."""
        return self._score_index(final=True)

    def _scored_by(self, gaps: bool) -> pd.DataFrame:
        rows = [
            (label, m.id, m.label)
            for label, problem in self.problems.items()
            for m in (problem.scored_by[len(problem.indicators) :] if gaps else problem.indicators)
        ]
        return pd.DataFrame(rows, columns=["problem", "indicator_id", "indicator"], dtype=str)

    def _current(self, index: ScoreIndex, scored_by: pd.DataFrame, indicator: str | None) -> list[Any]:
        """The places of each current score in `runs`, in `scored_by` and in the index, in sweep order."""
        stored, places_on = self.runs["stored"].to_numpy(), functools.lru_cache(1)(self._places_on)
        runs, measures, scores = [], [], []
        for number, problem, indicator_id, label in scored_by.itertuples():
            if indicator in (None, label):
                owners, rows = index.find(indicator_id, stored[places_on(problem)], joint_file(problem))
                runs.append(places_on(problem)[owners])
                measures.append(np.full(len(rows), number, np.int32))
                scores.append(rows)
        order = np.argsort(_in_order(runs), kind="stable")
        return [_in_order(places)[order] for places in (runs, measures, scores)]

    def scores(
        self,
        final: bool,
        columns: Sequence[str] = _SCORE_COLUMNS,
        indicator: str | None = None,
        noticed: bool = False,
        gaps: bool = False,
    ) -> pd.DataFrame:
        """A row for each current score; or only for one `indicator`, or for those with a notice; or for the `gaps`."""
        index, scored_by = self.stored_scores if final else self._score_index(final=False), self._scored_by(gaps)
        places = self._current(index, scored_by, indicator)
        if noticed:
            kept = index.rows["notice"].notna().to_numpy()[places[-1]]
            places = [own[kept] for own in places]
        sources = list(zip((self.runs[RUN_KEY], scored_by, index.rows), places, strict=True))

        def column(name: str) -> "pd.Series[Any]":
            frame, own = next(source for source in sources if name in source[0])
            return as_text(pd.Series(frame[name].array.take(own), copy=False))

        return tidied(pd.DataFrame({name: column(name) for name in columns}, copy=False))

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
        parts = self.store.parts("failures", columns, packed)
        rows = frame_of(joined("failures", [rows for rows, _ in parts.values()], columns))
        rows, _ = self._labelled(rows.sort_values("time").drop_duplicates(["run_id", "indicator_id"], keep="last"))
        rows["indicator_id"] = as_text(rows["indicator_id"])
        names = {(label, m.id): m.label for label, problem in self.problems.items() for m in problem.scored_by}
        rows["indicator"] = [names.get(key) for key in zip(rows["problem"], rows["indicator_id"], strict=True)]
        open_: pd.Series[bool] = rows["indicator_id"].isna() & ~among(rows["run_id"], self.runs["run_id"])
        if rows["indicator"].notna().any():
            key = ["run_id", "indicator_id"]
            scores = pd.concat([self.scores(True, key), self.scores(True, key, gaps=True)])
            scores = scores[among(scores["run_id"], rows["run_id"])]
            scored = pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(scores))
            open_ |= rows["indicator"].notna() & ~scored
        return rows.loc[open_.to_numpy()].reset_index(drop=True)

    @functools.cached_property
    def under_way(self) -> dict[tuple[str, str], dict[int, int]]:
        """By cell and seed, the evaluations that the driver has last noted of each run that is not stored."""
        found = {}
        noted = self.progress.cells if self.progress else {}
        for labels, cell in self.cells.items():
            if cell.id in noted:
                stored = set(self.runs_of(*labels)["seed"])
                seeds = {seed: made for seed, made in noted[cell.id] if seed in cell.all_seeds and seed not in stored}
                found[labels] = dict(sorted(seeds.items()))
        return {labels: seeds for labels, seeds in found.items() if seeds}

    @functools.cached_property
    def progress(self) -> StoredProgress | None:
        return read_rebuildable(StoredProgress, self.location, PROGRESS)

    def reference(self, problem: str) -> tuple[Any, dict[str, Any]] | None:
        """The stored front and indicator methods of a problem, if they are those of the current sweep."""
        try:
            part = self.store.read(reference_file(problem))
        except FileNotFoundError:
            return None
        return part if part and part[1]["key"] == self.reference_key(problem) else None

    def reference_key(self, problem: str) -> str:
        entry = self.problems[problem]
        union = sorted(self.runs_on(problem)["run_id"]) if entry.front.id == "union" else None
        return digest([entry.front.id, [m.id for m in entry.indicators], union])

    def _kept_reference(self, problem: str) -> Any:
        """Read once, when it is there."""
        self._references[problem] = self._references.get(problem) or self.reference(problem)
        return self._references[problem]

    def reference_front(self, problem: str) -> Floats | None:
        stored = self._kept_reference(problem)
        return matrix(stored[0]["front"][0], len(self.problems[problem].objectives)) if stored else None

    def method(self, indicator: str, problem: str) -> dict[str, Any]:
        entry, stored = self.problems[problem], self._kept_reference(problem)
        measure = next(m for m in entry.indicators if m.label == indicator)
        details = json.loads(stored[0]["methods"][0].as_py()).get(measure.id, {}) if stored else {}
        return {"indicator": measure.name, "params": measure.params, "front": entry.front.description, **details}
