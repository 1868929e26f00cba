"""A results folder, opened."""

import functools
import json
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from moosweep._analysis.caveats import Caveats
from moosweep._analysis.corrections import correction_notices
from moosweep._core.errors import InputError, Notice, StorageError
from moosweep._store.frames import as_text
from moosweep._store.location import Folder, Location, locate
from moosweep._store.manifest import read_manifest, read_prepared
from moosweep._store.parquet import Store
from moosweep._store.rows import matrix
from moosweep._store.view import RUN_KEY, View, seeds_of
from moosweep._system.wording import counted, suggestion
from moosweep.compiled import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from moosweep._analysis.statistics import Table

FigureKind = Literal[
    "boxes", "convergence", "targets", "fronts", "attainment", "differences", "ranks", "times", "weights"
]


def load(out: str | Path) -> "Results":
    """Open a results folder or an s3:// address. No plug-in is needed, and the sweep may still be running."""
    return Results(locate(out))


class Results:
    """The results of the folder's current sweep, as they were when first asked for.

    Attributes:
        name: the sweep's.
        algorithms, problems, indicators: their labels, in the sweep's order.
    """

    def __init__(self, location: Location) -> None:
        manifest = read_manifest(location)
        self._location = location
        self._view = View(Store(location), manifest)
        self._warned = set[str]()
        self._references: dict[str, Any] = {}
        self.name: str = manifest["name"]
        self.algorithms: list[str] = list(manifest["algorithms"])
        self.problems: list[str] = list(self._view.problems)
        self._measures: dict[str, Mapping[str, Any]] = {
            m["label"]: m for problem in manifest["problems"] for m in problem["indicators"]
        }
        self.indicators: list[str] = list(self._measures)

    def __repr__(self) -> str:
        return f"<Results of {self.name} in {self._location}>"

    @functools.cached_property
    def _caveats(self) -> Caveats:
        return Caveats(self)

    def _sound(self, frame: pd.DataFrame) -> pd.DataFrame:
        for name in sorted(self._view.store.damaged - self._warned):
            self._warned.add(name)
            message = (
                f"{self._location}/{name} is damaged, so its rows are left out; run the sweep again to restore them"
            )
            warnings.warn(message, Notice, stacklevel=3)
        return frame.reset_index(drop=True)

    def _known(self, kind: str, label: str | None) -> str:
        """The label itself, or for None the first of its kind."""
        labels: list[str] = getattr(self, f"{kind}s")
        if (label is None and not labels) or (label is not None and label not in labels):
            raise InputError(f"these results have no {kind} '{label}'; {suggestion(label, labels)}")
        return labels[0] if label is None else label

    def scores(self, checkpoints: bool = False) -> pd.DataFrame:
        """A row for each run and indicator: at the run's end, or at every checkpoint. NaN stands for no score."""
        rows = self._view.all_scores if checkpoints else self._view.final_scores
        labels = rows["indicator"].where(
            rows["rival"].isna(), rows["indicator"] + "[" + rows["rival"].astype(str) + "]"
        )
        return self._sound(rows.assign(indicator=labels)[[*RUN_KEY, "indicator", "evaluations", "value"]])

    def runs(self, fronts: bool = False) -> pd.DataFrame:
        """A row for each finished run; with `fronts`, also its F and X as arrays."""
        runs = self._view.runs
        frame = runs[[*RUN_KEY, "evaluations", "seconds", "points"]].assign(node=as_text(runs["node"]))
        if fronts:
            found: dict[str, tuple[Any, Any]] = {}
            for rows in self._view.store.rows_of(set(runs["file"]), runs["run_id"].tolist(), ["run_id", "F", "X"]):
                found.update(zip(rows["run_id"].to_pylist(), zip(rows["F"], rows["X"], strict=True), strict=True))
            frame = frame[frame["run_id"].isin(list(found))].copy()
            pairs = [
                (found[run], self._view.problems[problem])
                for run, problem in zip(frame["run_id"], frame["problem"], strict=True)
            ]
            frame["F"] = pd.Series(
                [matrix(F, len(problem["objectives"])) for (F, _), problem in pairs], frame.index, object
            )
            frame["X"] = pd.Series([matrix(X, problem["variables"]) for (_, X), problem in pairs], frame.index, object)
        return self._sound(frame)

    def fronts(self, algorithm: str, problem: str) -> dict[int, Floats]:
        """Each seed's final front, in the problem's own signs."""
        runs = self._view.runs_of(self._known("algorithm", algorithm), self._known("problem", problem))
        found = {trace.seed: trace.fronts[-1] for trace in self._view.traces(runs, problem)}
        self._sound(runs)
        return dict(sorted(found.items()))

    def problem(self, label: str) -> tuple[str, dict[str, Any]]:
        """The registered name and the parameters behind a problem's label."""
        entry = self._view.problems[self._known("problem", label)]
        return entry["name"], dict(entry["params"])

    def _reference(self, problem: str) -> Any:
        """Read once, when it is there."""
        self._references[problem] = self._references.get(problem) or self._view.reference(problem)
        return self._references[problem]

    def reference_front(self, problem: str) -> Floats | None:
        """The front that a problem's runs were scored against. It is stored once its runs are in."""
        stored = self._reference(self._known("problem", problem))
        return matrix(stored[0]["front"][0], len(self._view.problems[problem]["objectives"])) if stored else None

    def method(self, indicator: str, problem: str) -> dict[str, Any]:
        """What lies behind a score: the indicator's parameters, the front, the scaling and the reference point."""
        entry = self._view.problems[self._known("problem", problem)]
        measure = next(m for m in entry["indicators"] if m["label"] == self._known("indicator", indicator))
        stored = self._reference(problem)
        details = json.loads(stored[0]["methods"][0].as_py()).get(measure["id"], {}) if stored else {}
        return {
            "indicator": measure["name"],
            "params": measure["params"],
            "front": entry["front"]["description"],
            **details,
        }

    def failures(self) -> pd.DataFrame:
        """Runs that failed, with the cause. Where `indicator` is set, the run is stored and only that score failed."""
        return self._sound(self._view.failures[[*RUN_KEY, "indicator", "cause", "traceback"]])

    def status(self) -> pd.DataFrame:
        """For each algorithm and problem: how many runs are planned, done, failed and missing, and how many
        of those done found nothing feasible.
        """
        view, key = self._view, ["algorithm", "problem"]
        index = pd.MultiIndex.from_tuples(list(view.cells), names=key)
        frame = pd.DataFrame({"planned": [len(seeds_of(cell)) for cell in view.cells.values()]}, index, dtype=np.int64)
        frame["done"] = np.array([span.stop - span.start for span in view.spans.values()], np.int64)
        groups = {
            "failed": view.failures[view.failures["indicator"].isna()],
            "infeasible": view.runs[view.runs["points"] == 0],
        }
        for name, rows in groups.items():
            frame[name] = rows.groupby(key).size().reindex(index, fill_value=0)
        frame.insert(3, "missing", frame["planned"] - frame["done"] - frame["failed"])
        return self._sound(frame.reset_index())

    def notices(self) -> list[str]:
        """What there is to know about these results, such as unequal budgets or a box that no point reached."""
        view, key = self._view, ["algorithm", "problem"]
        noted = view.runs.loc[(view.runs["notices"].list.len() > 0).fillna(False), [*key, "notices"]]
        runs = noted.explode("notices")
        scores = view.scores(True, [*key, "indicator", "notice"], noticed=True)
        found = [
            runs.assign(notice=runs["notices"].astype(str)),
            scores.assign(notice=scores["indicator"] + ": " + scores["notice"]),
        ]
        counts = pd.concat(found)[["notice", "algorithm", "problem"]].dropna().value_counts(sort=False)
        places: dict[str, list[str]] = {}
        for (notice, algorithm, problem), count in zip(counts.index, counts, strict=True):
            places.setdefault(notice, []).append(f"{algorithm} on {problem} ({count})")
        lines = [*correction_notices(self._view.manifest), *self._view.manifest["notices"]]
        lines += [notice for notice in self._caveats.notices() if notice not in lines]
        for notice, own in places.items():
            more = f" and {counted(len(own) - 4, 'more pair')}" if len(own) > 4 else ""
            lines.append(f"{notice}. Runs: {', '.join(own[:4])}{more}")
        return lines

    def _prepared_records(self) -> dict[str, dict[str, Any]]:
        keys = dict.fromkeys(key for cell in self._view.cells.values() for key in cell["prepared"].values())
        return {key: record for key in keys if (record := read_prepared(self._location, key))}

    def prepared(self, algorithm: str, problem: str | None = None) -> dict[str, Any]:
        """An algorithm's prepared data by name, such as BIBEA's "ensemble"."""
        label, records = self._known("algorithm", algorithm), self._prepared_records()
        cells = [cell for key, cell in self._view.cells.items() if key[0] == label and problem in (None, key[1])]
        return {
            name: records[key]["result"]
            for cell in cells[:1]
            for name, key in cell["prepared"].items()
            if key in records
        }

    def table(
        self,
        indicator: str | None = None,
        *,
        baseline: str | None = None,
        summary: Literal["median", "mean"] = "median",
        test: Literal["rank-sum", "rank-sum-one-tailed", "t-one-tailed"] = "rank-sum",
        correction: Literal["holm", "bonferroni", "none"] = "holm",
        alpha: float = 0.05,
    ) -> "Table":
        """One indicator over all problems and algorithms, with tests between all pairs or against a baseline."""
        from moosweep._analysis.statistics import Settings, Table

        return Table(self, self._known("indicator", indicator), Settings(baseline, summary, test, correction, alpha))

    def figure(
        self,
        kind: FigureKind,
        problem: str | None = None,
        *,
        indicator: str | None = None,
        algorithms: Sequence[str] | None = None,
        baseline: str | None = None,
    ) -> "Figure":
        """One of the report's figures. `problem` and `indicator` default to the first, or to all where all fit."""
        from moosweep._analysis.statistics import Settings
        from moosweep._report.figures.gallery import Gallery

        return Gallery(self, Settings(baseline), algorithms).figure(kind, problem, indicator)

    def colour(self, algorithm: str) -> str:
        """The colour that an algorithm has in every figure, for figures of your own."""
        from moosweep._report.figures.style import looks

        return looks(self.algorithms)[self._known("algorithm", algorithm)].colour

    def report(self, out: str | Path | None = None, *, progress: bool = True, **settings: Any) -> str:
        """Write the report, by default to the folder's `report`, and return where its page is.

        The settings are those of `table`.
        """
        from moosweep._analysis.statistics import Settings
        from moosweep._report.pages.report import write_report
        from moosweep._system.progress import Progress

        if out is None and isinstance(self._location, Folder):
            out = Path(self._location.shown, "report")
            if not os.access(out if out.exists() else out.parent, os.W_OK):
                raise StorageError(f"cannot write to {out}; give another folder for the report with --out")
        target, prefix = (self._location, "report/") if out is None else (locate(out), "")
        write_report(self, target, prefix, Settings(**settings), Progress(progress))
        return f"{target}/{prefix}index.html"
