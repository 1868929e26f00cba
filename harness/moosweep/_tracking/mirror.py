"""Making MLflow agree with the store: one experiment a sweep, one parent an algorithm and problem, one child a seed."""

import dataclasses
import functools
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from moosweep._analysis.folder import Analysis
from moosweep._analysis.names import names_in
from moosweep._report.figures.palette import colour_at
from moosweep._store.prepared import Prepared
from moosweep._system.digest import digest
from moosweep._tracking.backend.client import TrackingError, connected
from moosweep._tracking.backend.entries import Record, run_name
from moosweep._tracking.backend.experiment import Experiment
from moosweep._tracking.backend.markdown import link
from moosweep._tracking.backend.target import Target
from moosweep._tracking.overview import overview
from moosweep._tracking.records import EVALUATIONS, KIND, CellRecords, metric_keys, preparation_record, tuning_record
from moosweep._tracking.scores import CellScores
from moosweep._tracking.views import ORDER, PROBLEM, Views

REPORT = Record("report", "report", {KIND: "report"})
_RUN_NAME = "mlflow.runName"


class Logged(NamedTuple):
    """How much of a cell has been logged, and the seeds whose children under `parent` have all they will get."""

    state: tuple[int, ...] = ()
    parent: str | None = None
    settled: frozenset[int] = frozenset()


Seen = dict[str, Logged]  # by a parent's key


class Mirror:
    """`display_names` chooses how the parents are named from now on. None keeps the last choice."""

    def __init__(self, client: Any, target: Target, analysis: Analysis, display_names: bool | None = None) -> None:
        self.analysis, self._view = analysis, analysis.view
        self.experiment = Experiment(client, target, analysis.name, self._view.manifest.id)
        choice = f"moosweep.display_names.{self.experiment.owner}"
        if display_names is not None:
            self.experiment.set_tag(choice, str(display_names))
        self._display_names = self.experiment.tags.get(choice) == "True"
        self._keys = metric_keys(self._view)
        self._names = names_in(self._view, display=True)
        self.views = Views(self.experiment, self._view, self._keys, self._names)
        self._cells = self._all_cells()
        self._within_limit = self._view.planned_runs <= target.limit
        self._notices = functools.cache(lambda problem: ". ".join(analysis.caveats.notices(problem=problem)))

    @property
    def whole(self) -> bool:
        return all(cell.whole for cell in self._cells)

    def follow(self, seen: Seen) -> None:
        """Log what is new in a running sweep. A parent gets its medians once all its seeds are in."""
        self._log([cell for cell in self._cells if seen.get(cell.key, Logged()).state != cell.state], seen, final=False)

    def catch_up(self, seen: Seen | None = None) -> None:
        """Log everything, with the medians of what there is. `seen` is what following the same sweep has left."""
        self._log(self._cells, seen or {}, final=True)
        self.experiment.remove_twins()

    def _log(self, cells: Sequence[CellRecords], seen: Seen, final: bool) -> None:
        self._drop_stale()
        self.views.save()
        for key, stored in self.analysis.view.prepared().items():
            if "curves" in stored.result:
                self.experiment.put(preparation_record(key, stored))
        for record in self._tunings():
            self.experiment.put(record)
        children = self._child_seeds()
        cells = [cell for cell in cells if any(cell.state)]
        with_scores = {cell.labels for cell in cells if final or cell.whole or cell.key in children}
        with CellScores(self._view, with_scores) as scores:
            for cell in cells:
                own = scores if cell.labels in with_scores else None
                before = seen.get(cell.key, Logged())
                seen[cell.key] = self._log_cell(cell, own, children.get(cell.key, ()), before, final)
        self.experiment.describe(overview(self._cells, self.views, self._report))

    def _log_cell(
        self, cell: CellRecords, scores: CellScores | None, seeds: Collection[int], before: Logged, final: bool
    ) -> Logged:
        settled = frozenset(seed for seed in before.settled if f"{cell.key}/{seed}" in self.experiment.runs)
        due = [seed for seed in seeds if seed not in settled]
        read = dataclasses.replace(cell)  # a copy, so that its curves are not kept
        if scores is not None:
            read.read(scores.of(*cell.labels), self._keys, due, partial=final)
        parent = self.experiment.put(self._parent(read, final))
        if settled and parent != before.parent:  # it was made anew, so all its children must be told
            return self._log_cell(cell, scores, seeds, Logged(), final)
        if due:
            self.experiment.put_all(list(read.children(parent, due)))
        if scores is not None and not read.scored:  # scores are stored just after their runs
            return before
        return Logged(cell.state, parent, settled | read.settled_among(due))

    def _tunings(self) -> list[Record]:
        known, keys = self._view.manifest.tunings, {cell.algorithm: cell.tuning for cell in self._view.cells.values()}
        found = [(key, label, known[key]) for label, key in keys.items() if key in known]
        return [tuning_record(key, label, own, own.tuned) for key, label, own in found if own.tuned]

    def _parent(self, cell: CellRecords, final: bool) -> Record:
        algorithm, problem = cell.labels
        places = self.analysis.problems.index(problem), self.analysis.algorithms.index(algorithm)
        run = self.experiment.runs.get(cell.key)
        record = cell.parent(final, bool(run and EVALUATIONS in run.marks))
        plain, shown = record.name, run_name(f"{self._names.algorithms[algorithm]} on {self._names.problems[problem]}")
        record.name = shown if self._display_names else plain
        if run and run.tags.get(_RUN_NAME) in (plain, shown):
            record.tags[_RUN_NAME] = record.name  # a name that the user gave stays
        record.tags |= {
            ORDER: "{:05}.{:05}".format(*places),
            PROBLEM: digest(problem),
            "moosweep.display_name": shown,
            "mlflow.runColor": colour_at(places[1]),
            "moosweep.notices": self._notices(problem)[:4000],
        }
        links = [link(f"Compare the algorithms on {problem}", self.views.curves(problem))]
        record.description = " · ".join([*links, link("Open the report", self._report)] if self._report else links)
        return record

    @property
    def _report(self) -> str | None:
        run = self.experiment.runs.get(REPORT.key)
        return f"#/experiments/{self.experiment.id}/runs/{run.id}/artifacts/report.html" if run else None

    def _all_cells(self) -> list[CellRecords]:
        view, found = self._view, []
        failed: Mapping[Any, Any] = view.failures.groupby(["algorithm", "problem"]).indices
        for labels, cell in view.cells.items():
            rows = view.failures.iloc[failed.get(labels, [])]
            of_runs = rows["indicator"].isna()
            found.append(CellRecords(view, cell, view.runs_of(*labels)["seconds"], rows[of_runs], rows[~of_runs]))
        return found

    def _logged_seeds(self) -> dict[str, set[int]]:
        seeds: dict[str, set[int]] = {}
        for parent, _, seed in (key.partition("/") for key in self.experiment.runs):
            if seed:
                seeds.setdefault(parent, set()).add(int(seed))
        return seeds

    def _child_seeds(self) -> Mapping[str, Collection[int]]:
        """Past the limit no child is made, and those that there are stay true."""
        return {cell.key: cell.cell.all_seeds for cell in self._cells} if self._within_limit else self._logged_seeds()

    def _drop_stale(self) -> None:
        """Remove what the sweep, or the store, no longer has."""
        logged, current = self._logged_seeds(), {record.key for record in self._tunings()}
        for cell in self._cells:
            if any(cell.state):
                current.add(cell.key)
            if seeds := logged.get(cell.key):
                for rows in (self._view.runs_of(*cell.labels), cell.failures):
                    current.update(f"{cell.key}/{seed}" for seed in rows["seed"][rows["seed"].isin(seeds)])
        self.experiment.drop(lambda key: key.startswith(("cell:", "tuning:")) and key not in current)


def log_training(target: Target, key: str, stored: Prepared) -> TrackingError | None:
    """For a preparation outside any sweep. Returns what kept it from being logged."""
    try:
        with connected(target) as client:
            experiment = Experiment(client, target, "training", "training")
            experiment.put(preparation_record(key, stored))
            experiment.remove_twins()
    except TrackingError as error:
        return error
    return None
