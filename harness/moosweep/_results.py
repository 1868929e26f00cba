"""A results folder from Python."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from moosweep._analysis.folder import Analysis
from moosweep._store.locate import locate
from moosweep.compiled import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from moosweep._analysis.statistics import Settings
    from moosweep._report.tables.table import Table

FigureKind = Literal[
    "boxes",
    "convergence",
    "targets",
    "fronts",
    "attainment",
    "differences",
    "ranks",
    "times",
    "weights",
    "designs",
    "runtimes",
]


def load(out: str | Path) -> "Results":
    """Open the results in `out`, a folder or an s3:// address. No plug-in is needed, and the sweep may still run."""
    return Results(Analysis(locate(out)))


class Results:
    """The results of the folder's current sweep, as they were when first asked for. `run` and `load` give one.

    Its methods take algorithms, problems and indicators by their labels.

    Attributes:
        name: the sweep's.
        algorithms, problems, indicators: their labels, in the sweep's order.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self.name = analysis.name
        self.algorithms, self.problems, self.indicators = analysis.algorithms, analysis.problems, analysis.indicators

    def __repr__(self) -> str:
        return f"<Results of {self.name} in {self._analysis.location}>"

    def scores(self, checkpoints: bool = False) -> pd.DataFrame:
        """A row for each run and indicator: at the run's end, or at all its `checkpoints`. NaN stands for no score."""
        return self._analysis.scores(checkpoints)

    def runs(self, fronts: bool = False) -> pd.DataFrame:
        """A row for each finished run; with `fronts`, also its F and X as arrays, and any named `designs`."""
        return self._analysis.runs(fronts)

    def fronts(self, algorithm: str, problem: str) -> dict[int, Floats]:
        """The final front of `algorithm` on `problem` for each seed, in the problem's own signs."""
        return self._analysis.fronts(algorithm, problem)

    def designs(
        self, problem: str, algorithms: str | Iterable[str] | None = None, seeds: int | Iterable[int] | None = None
    ) -> pd.DataFrame:
        """The designs on `problem` that no other dominates, of all runs, or of those of some `algorithms` and `seeds`.

        A row has the algorithm and the seed of the first run that holds the design, and then each variable and each
        objective by name. The best in the first objective comes first.
        """
        return self._analysis.designs(problem, algorithms, seeds)

    def problem(self, label: str) -> tuple[str, dict[str, Any]]:
        """The registered name and the parameters behind a problem's `label`."""
        entry = self._analysis.view.problems[self._analysis.known("problem", label)]
        return entry.name, dict(entry.params)

    def reference_front(self, problem: str) -> Floats | None:
        """The front that the runs on `problem` were scored against. It is stored once those runs are in."""
        return self._analysis.view.reference_front(self._analysis.known("problem", problem))

    def method(self, indicator: str, problem: str) -> dict[str, Any]:
        """What lies behind `indicator` on `problem`: its parameters, the front, the scaling and the reference point."""
        problem = self._analysis.known("problem", problem)
        return self._analysis.view.method(self._analysis.known("indicator", indicator), problem)

    def failures(self) -> pd.DataFrame:
        """Runs that failed, with the cause. Where `indicator` is set, the run is stored and only that score failed."""
        return self._analysis.failures()

    def status(self) -> pd.DataFrame:
        """For each algorithm and problem, how many runs are planned, done, failed, missing and infeasible."""
        return self._analysis.status()

    def notices(self) -> list[str]:
        """What there is to know about these results, such as unequal budgets or a box that no point reached."""
        return self._analysis.notices()

    def prepared(self, algorithm: str, problem: str | None = None) -> dict[str, Any]:
        """The prepared data of `algorithm` by name, such as BIBEA's "ensemble", on `problem` or else the first."""
        return self._analysis.prepared(algorithm, problem)

    def runtimes(self, problem: str | None = None, per_run: bool = False) -> pd.DataFrame:
        """Evaluations to each of COCO's targets, on one `problem` or all, for the runs that kept an archive.

        A row has an algorithm's expected runtime to a target, or with `per_run` the evaluations that one run took.
        Infinity stands for a target that was not reached.
        """
        return self._analysis.runtime_table(problem, per_run)

    def tuned(self, label: str) -> dict[str, Any]:
        """The values that tuning chose for the algorithm with this `label`, by the names of its tuned parameters."""
        return self._analysis.tuned(label)

    def table(
        self,
        indicator: str | None = None,
        *,
        baseline: str | None = None,
        summary: Literal["median", "mean"] = "median",
        test: Literal["rank-sum", "rank-sum-one-tailed", "t-one-tailed"] = "rank-sum",
        correction: Literal["holm", "bonferroni", "none"] = "holm",
        alpha: float = 0.05,
        display_names: bool = False,
        number_format: str | None = None,
        algorithms: Sequence[str] | None = None,
        problems: Sequence[str] | None = None,
    ) -> "Table":
        """One indicator over the problems and algorithms, with significance tests.

        Args:
            indicator: by default, the sweep's first.
            baseline: the algorithm that the others are tested against. Without one, all pairs are tested.
            summary: the median with the interquartile range, or the mean with the standard deviation.
            test: Wilcoxon's rank-sum test, with two tails or one, or a one-tailed t-test.
            correction: for the number of tests on one problem.
            alpha: the significance level.
            display_names: print "NSGA-II" for nsga2, and so on. The data frames and the CSV keep the labels.
            number_format: such as ".3f" or ".2e"; or ".4e,.2e", whose second part is for the spread.
            algorithms, problems: those to show, in this order. Tests and ranks cover only them, and no score changes.
        """
        from moosweep._analysis.statistics import Settings, Statistics
        from moosweep._report.tables.table import Table

        settings = Settings(baseline, summary, test, correction, alpha, display_names, number_format)
        return Table(Statistics(self._analysis.subset(algorithms, problems), indicator, settings))

    def method_paragraph(self, *, latex: bool = False, **settings: Any) -> str:
        """The study's method as a paragraph for a paper, and then the sources that it cites; as text or as `latex`.

        The `settings` are those of `table`.
        """
        from moosweep._report.method import Method

        method = Method(*self._scope(**settings))
        return method.latex if latex else method.text

    def _scope(
        self, algorithms: Sequence[str] | None = None, problems: Sequence[str] | None = None, **settings: Any
    ) -> tuple[Analysis, "Settings"]:
        from moosweep._analysis.statistics import Settings

        return self._analysis.subset(algorithms, problems), Settings(**settings)

    def figure(
        self,
        kind: FigureKind,
        problem: str | None = None,
        *,
        indicator: str | None = None,
        algorithms: Sequence[str] | None = None,
        baseline: str | None = None,
        display_names: bool = False,
        problems: Sequence[str] | None = None,
    ) -> "Figure":
        """One of the report's figures, as a Matplotlib figure.

        Args:
            kind: which figure.
            problem, indicator: by default the first, or all where all fit.
            algorithms: those to draw, in this order; by default all.
            problems: those that a figure across problems covers; by default all.
            baseline: the algorithm that "differences" sets the others against, by default the best.
            display_names: as for `table`.
        """
        from moosweep._analysis.statistics import Settings
        from moosweep._report.figures.gallery import Gallery

        shown = self._analysis.subset(algorithms or None, problems)
        if baseline in self.algorithms and baseline not in shown.algorithms:
            baseline = None
        return Gallery(shown, Settings(baseline, display_names=display_names)).figure(kind, problem, indicator)

    def colour(self, algorithm: str) -> str:
        """The colour that `algorithm` has in every figure, for figures of your own."""
        from moosweep._report.figures.palette import colour_at

        return colour_at(self.algorithms.index(self._analysis.known("algorithm", algorithm)))

    def report(self, out: str | Path | None = None, *, progress: bool = True, **settings: Any) -> str:
        """Write the report to `out`, by default the folder's `report`, and return where its page is.

        The `settings` are those of `table`, and `progress` shows a bar meanwhile.
        """
        from moosweep._report.figures.gallery import Gallery
        from moosweep._report.pages.report import write_report

        return write_report(Gallery(*self._scope(**settings)), out, progress)
