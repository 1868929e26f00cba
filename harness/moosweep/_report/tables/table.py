"""The table that users get."""

import functools

import pandas as pd

from moosweep._analysis.statistics import Statistics
from moosweep._formats.spreadsheet import csv_text
from moosweep._report.file_names import file_names
from moosweep._report.tables import grid
from moosweep._report.tables.html import html
from moosweep._report.tables.latex import latex
from moosweep._report.tables.layout import grid_of, printed


class Table:
    """Made by `Results.table`. A run without a score ranks last in tests, and is left out of the summaries.

    Attributes:
        indicator, larger_is_better: the indicator's label and direction.
        summary: for each problem and algorithm: mean, sd, median, iqr, rank, and the counts of runs that are
            scored, unscored, failed and missing; and under a time limit, cut_short.
    """

    def __init__(self, statistics: Statistics) -> None:
        self._statistics = statistics
        self.indicator, self.larger_is_better = statistics.indicator, statistics.larger_is_better
        self.summary = statistics.summary

    @functools.cached_property
    def comparisons(self) -> pd.DataFrame:
        """For each problem and pair: p, p_adjusted, a12 and the verdict on `algorithm` against `other`."""
        return self._statistics.comparisons

    @functools.cached_property
    def ranks(self) -> pd.DataFrame:
        """For each algorithm: its mean Friedman rank, and its wins, ties and losses."""
        return self._statistics.ranks

    @functools.cached_property
    def friedman_p(self) -> float:
        """Friedman's test by the chi-square approximation, across the problems that every algorithm has results on."""
        return self._statistics.friedman_p

    @functools.cached_property
    def friedman_permutation_p(self) -> float:
        """The same test by permutation, which also holds with few problems and with ties."""
        return self._statistics.friedman_permutation_p

    @functools.cached_property
    def critical_difference(self) -> float:
        """The least difference of two mean ranks that Nemenyi's test finds significant."""
        return self._statistics.critical_difference

    @functools.cached_property
    def rank_intervals(self) -> pd.DataFrame:
        """For each mean rank: a bootstrap interval from low to high, and the share of resamples where it is first."""
        return self._statistics.rank_intervals

    @functools.cached_property
    def signed_rank(self) -> pd.DataFrame:
        """For each pair, Wilcoxon's signed-rank test across problems: the rank sums, p, p_adjusted and the verdict."""
        return self._statistics.signed_rank

    def to_latex(self, *, caption: str | None = None, label: str | None = None) -> str:
        """The table as papers print it, for a page of one or two columns. It is split only where it would not fit.

        Args:
            caption: plain text. By default it says what the numbers are.
            label: for LaTeX's references. By default it is "tab:" and the indicator.
        """
        label = f"tab:{file_names([self.indicator])[self.indicator]}" if label is None else label
        return latex(printed(self._statistics, grid_of(self._statistics)), label, caption)

    def to_markdown(self) -> str:
        """A Markdown table with the best in bold, and its notes."""
        return grid.markdown(grid_of(self._statistics))

    def to_csv(self) -> str:
        """The summary, in full precision. If there is a notice on any problem, a last column `notice` holds it."""
        return csv_with_notices(self._statistics, self.summary)

    def __str__(self) -> str:
        return grid.plain(grid_of(self._statistics))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return html(grid_of(self._statistics))


def csv_with_notices(statistics: Statistics, frame: pd.DataFrame) -> str:
    if not statistics.caveats:
        return csv_text(frame)
    notices = {problem: ". ".join(statistics.notices(problem)) for problem in statistics.problems}
    whole = ". ".join(statistics.notices())
    return csv_text(frame.assign(notice=frame["problem"].map(notices) if "problem" in frame else whole))
