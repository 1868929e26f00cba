"""A results folder, opened: its runs, scores and notices as frames."""

import copy
import functools
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from moosweep._analysis.caveats import Caveats
from moosweep._analysis.corrections import correction_notices
from moosweep._analysis.designs import designs_of, stored_designs
from moosweep._analysis.runtimes import Runtimes, runtime_frame, runtimes_in
from moosweep._analysis.tuning import tuning_notices, tunings_in
from moosweep._core.errors import InputError, Notice
from moosweep._store.frames import among, as_text
from moosweep._store.location import Location
from moosweep._store.manifest import read_manifest
from moosweep._store.parquet import Store
from moosweep._store.rows import matrix
from moosweep._store.subset import Subset
from moosweep._store.view import RUN_KEY, View
from moosweep._system.wording import counted, listed, suggestion
from moosweep.compiled import Floats

Labels = str | Iterable[str] | None


class Analysis:
    """What `Results` is a front for, and what the report, the export and MLflow read.

    Attributes:
        chosen: "algorithm" and "problem", if the user has given those and their order.
    """

    def __init__(
        self, location: Location, view: View | None = None, whole: "Analysis | None" = None, chosen: Iterable[str] = ()
    ) -> None:
        self.location = location
        self.view = view or View(Store(location), read_manifest(location))
        self._whole, self.chosen = whole, set(chosen)
        self.caveats = Caveats(self.view)
        self.name = self.view.manifest.name
        self.algorithms = list(self.view.manifest.algorithms)
        self.problems = list(self.view.problems)
        self.indicators = list(self.view.measures)
        self._warned = set[str]()

    @property
    def whole(self) -> "Analysis":
        """The analysis that this one is a subset of, or itself."""
        return self._whole or self

    def subset(self, algorithms: Labels, problems: Labels) -> "Analysis":
        """None stands for all. An algorithm that has none of the problems is left out, unless it was asked for."""
        given = {}
        for kind, labels in (("algorithm", algorithms), ("problem", problems)):
            if labels is not None:
                labels = [labels] if isinstance(labels, str) else labels
                given[kind] = list(dict.fromkeys(self.known(kind, label) for label in labels))
                if not given[kind]:
                    raise InputError(f"give at least one {kind}, or leave {kind}s out to have all")
        if not given:
            return self
        shown, cells = given.get("problem", self.problems), self.view.cells
        present = [own for own in given.get("algorithm", self.algorithms) if any((own, p) in cells for p in shown)]
        if absent := [label for label in given.get("algorithm", ()) if label not in present]:
            raise InputError(f"the sweep has no runs of {listed(absent)} on {listed(shown)}")
        if not present:
            raise InputError(f"the sweep has no runs on {listed(shown)}")
        return Analysis(self.location, Subset(self.view, present, shown), self, given)

    def _sound(self, frame: pd.DataFrame) -> pd.DataFrame:
        for name in sorted(self.view.store.damaged - self._warned):
            self._warned.add(name)
            message = (
                f"{self.location}/{name} is damaged, so its rows are left out; run the sweep again to restore them"
            )
            warnings.warn(message, Notice, stacklevel=4)
        return frame.reset_index(drop=True)

    def known(self, kind: str, label: str | None) -> str:
        """The label itself, or for None the first of its kind."""
        labels: list[str] = getattr(self, f"{kind}s")
        if label not in labels and label in getattr(self.whole, f"{kind}s"):
            raise InputError(f"{label} is not among the {kind}s that are shown; add it to them")
        if (label is None and not labels) or (label is not None and label not in labels):
            raise InputError(f"these results have no {kind} '{label}'; {suggestion(label, labels)}")
        return labels[0] if label is None else label

    def scores(self, checkpoints: bool = False) -> pd.DataFrame:
        rows = self.view.all_scores if checkpoints else self.view.final_scores
        labels = rows["indicator"].where(
            rows["rival"].isna(), rows["indicator"] + "[" + rows["rival"].astype(str) + "]"
        )
        frame = rows.assign(indicator=labels)[[*RUN_KEY, "indicator", "evaluations", "value"]]
        if "cut_short" in self.view.optional_columns:
            frame["cut_short"] = among(frame["run_id"], self.view.runs.loc[self.view.runs["cut_short"], "run_id"])
        return self._sound(frame)

    def runs(self, fronts: bool = False) -> pd.DataFrame:
        runs = self.view.runs
        frame = runs[[*RUN_KEY, "evaluations", "seconds", "points"]]
        frame = frame.assign(**{name: as_text(runs[name]) for name in ("node", *self.view.optional_columns)})
        if fronts:
            found: dict[str, tuple[Any, Any]] = {}
            named: dict[str, str | None] = {}
            columns = ["run_id", "F", "X", "designs"]
            for rows in self.view.store.rows_of(set(runs["file"]), runs["run_id"].tolist(), columns):
                found.update(zip(rows["run_id"].to_pylist(), zip(rows["F"], rows["X"], strict=True), strict=True))
                named.update(zip(rows["run_id"].to_pylist(), rows["designs"].to_pylist(), strict=True))
            frame = frame[frame["run_id"].isin(list(found))].copy()
            pairs = [
                (found[run], self.view.problems[problem])
                for run, problem in zip(frame["run_id"], frame["problem"], strict=True)
            ]
            frame["F"] = pd.Series(
                [matrix(F, len(problem.objectives)) for (F, _), problem in pairs], frame.index, object
            )
            frame["X"] = pd.Series([matrix(X, problem.variables) for (_, X), problem in pairs], frame.index, object)
            if any(named.values()):
                designs = [stored_designs(text) if (text := named[run]) else None for run in frame["run_id"]]
                frame["designs"] = pd.Series(designs, frame.index, object)
        return self._sound(frame)

    def designs(
        self, problem: str, algorithms: str | Iterable[str] | None = None, seeds: int | Iterable[int] | None = None
    ) -> pd.DataFrame:
        problem = self.known("problem", problem)
        labels = None if algorithms is None else [algorithms] if isinstance(algorithms, str) else list(algorithms)
        chosen = None if seeds is None else list(seeds) if isinstance(seeds, Iterable) else [seeds]
        for label in labels or ():
            self.known("algorithm", label)
        planned = [cell.all_seeds for key, cell in self.view.cells.items() if key[1] == problem]
        for seed in chosen or ():
            if not any(seed in own for own in planned):
                raise InputError(f"these results have no run on {problem} with the seed {seed!r}")
        return self._sound(designs_of(self.view, problem, labels, chosen).frame)

    def fronts(self, algorithm: str, problem: str) -> dict[int, Floats]:
        runs = self.view.runs_of(self.known("algorithm", algorithm), self.known("problem", problem))
        found = {trace.seed: trace.fronts[-1] for trace in self.view.traces(runs, problem)}
        self._sound(runs)
        return dict(sorted(found.items()))

    def failures(self) -> pd.DataFrame:
        return self._sound(self.view.failures[[*RUN_KEY, "indicator", "cause", "traceback"]])

    def status(self) -> pd.DataFrame:
        view, key = self.view, ["algorithm", "problem"]
        index = pd.MultiIndex.from_tuples(list(view.cells), names=key)
        frame = pd.DataFrame({"planned": [len(cell.all_seeds) for cell in view.cells.values()]}, index, dtype=np.int64)
        frame["done"] = np.array([span.stop - span.start for span in view.spans.values()], np.int64)
        groups = {
            "failed": view.failures[view.failures["indicator"].isna()],
            "infeasible": view.runs[view.runs["points"] == 0],
        }
        if "cut_short" in view.optional_columns:
            groups["cut_short"] = view.runs[view.runs["cut_short"]]
        for name, rows in groups.items():
            frame[name] = rows.groupby(key).size().reindex(index, fill_value=0)
        frame.insert(3, "missing", frame["planned"] - frame["done"] - frame["failed"])
        if view.under_way:
            frame["under_way"] = [len(view.under_way.get(pair, ())) for pair in view.cells]
            frame["evaluations_so_far"] = [sum(view.under_way.get(pair, {}).values()) for pair in view.cells]
        return self._sound(frame.reset_index())

    def notices(self) -> list[str]:
        view, key = self.view, ["algorithm", "problem"]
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
        lines = [*correction_notices(self.view.manifest), *self.view.manifest.notices]
        lines += [notice for notice in self.caveats.notices() if notice not in lines]
        lines += [*self._on_failed_evaluations(), *tuning_notices(view)]
        for notice, own in places.items():
            more = f" and {counted(len(own) - 4, 'more pair')}" if len(own) > 4 else ""
            lines.append(f"{notice}. Runs: {', '.join(own[:4])}{more}")
        return lines

    def _on_failed_evaluations(self) -> list[str]:
        lines, runs = [], self.view.runs
        for problem in runs.loc[runs["failed_evaluations"] > 0, "problem"].unique():
            own = self.view.runs_on(problem)
            sums = own.groupby("algorithm", sort=False)[["failed_evaluations", "evaluations"]].sum()
            shares = [f"{failed / made:.1%} of {label}'s" for label, failed, made in sums.itertuples() if failed]
            first, (failed, made) = own[own["failed_evaluations"] > 0].iloc[0], sums.sum()
            lines.append(
                f"On {problem}, {failed:,} of {made:,} evaluations failed and ranked last ({listed(shares, 8)}). "
                f"The first, of {first['algorithm']} with seed {first['seed']}: {first['first_failure']}"
            )
        return lines

    @functools.cached_property
    def runtimes(self) -> list[Runtimes]:
        return list(runtimes_in(self.view))

    def runtime_table(self, problem: str | None, per_run: bool) -> pd.DataFrame:
        problem = None if problem is None else self.known("problem", problem)
        if not (found := [own for own in self.runtimes if problem in (None, own.problem)]):
            where = f" on {problem}" if problem else ""
            raise InputError(f"runtimes need scored runs with an archive, and there are none{where}; set `archive`")
        return self._sound(runtime_frame(found, per_run))

    def tuned(self, label: str) -> dict[str, Any]:
        tunings = tunings_in(self.view)
        if self.known("algorithm", label) not in tunings:
            others = f"the tuned ones are {listed(tunings, 12)}" if tunings else "no entry of the sweep has tune"
            raise InputError(f"{label} was not tuned; {others}")
        if (tuned := tunings[label].tuned) is None:
            raise InputError(f"the tuning of {label} has not finished; run the sweep again")
        return copy.deepcopy(tuned.params)

    def prepared(self, algorithm: str, problem: str | None = None) -> dict[str, Any]:
        label, records = self.known("algorithm", algorithm), self.view.prepared()
        cells = [cell for key, cell in self.view.cells.items() if key[0] == label and problem in (None, key[1])]
        return {
            name: records[key].result for cell in cells[:1] for name, key in cell.prepared.items() if key in records
        }
