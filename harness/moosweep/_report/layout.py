"""A table's statistics as the cells, marks and notes that every format shows."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from moosweep._errors import counted
from moosweep._report import significance
from moosweep._report.formats import MARKS, Entry, Grid, Line, summarised

if TYPE_CHECKING:
    from moosweep._report.statistics import Table


def grid_of(table: "Table") -> Grid:
    cells = {(row["problem"], row["algorithm"]): _entry(table, row) for row in table.summary.to_dict("records")}
    rows = [
        (problem, [cells.get((problem, label), Entry("")) for label in table._algorithms])
        for problem in table._problems
    ]
    footer = _footer(table) if len(table._algorithms) > 1 else []
    return Grid(table.indicator, table._algorithms, rows, footer, _notes(table))


def _entry(table: "Table", row: Mapping[Any, Any]) -> Entry:
    """Marked against the baseline, or else against the best."""
    settings, best = table._settings, table._best.get(row["problem"], [])
    centre, spread = ("median", "iqr") if settings.summary == "median" else ("mean", "sd")
    rival = settings.baseline if settings.baseline is not None else next(iter(best), "")
    duel = table._duels.get((row["problem"], row["algorithm"]), {}).get(rival)
    gaps = ", ".join(f"{row[name]} {name}" for name in ("unscored", "failed", "missing") if row[name])
    return Entry(summarised(row[centre], row[spread]), MARKS[duel[0]] if duel else "", row["algorithm"] in best, gaps)


def _footer(table: "Table") -> list[Line]:
    footer: list[Line] = []
    if table._complete:
        footer.append(("mean rank", [Entry(f"{rank:.2f}") for rank in table.ranks["mean_rank"]]))
    tallies = table.ranks.set_index("algorithm")[["wins", "ties", "losses"]]
    if tallies.any(axis=None):
        texts = ["" if label == table._settings.baseline else f"{w}/{t}/{n}" for label, w, t, n in tallies.itertuples()]
        footer.append(("win/tie/loss", list(map(Entry, texts))))
    return footer


def _notes(table: "Table") -> list[str]:
    """How to read the table, and what limits it."""
    settings = table._settings
    centre = "Median (IQR)" if settings.summary == "median" else "Mean (standard deviation)"
    notes = [f"{centre} of {table.indicator}; {'larger' if table.larger_is_better else 'smaller'} is better."]
    if len(table.comparisons):
        marks = "− is significantly worse than the best and ≈ is not"
        if settings.baseline is not None:
            marks = f"+ is significantly better than {settings.baseline}, − significantly worse and ≈ neither"
        pairs = "all pairs" if settings.baseline is None else "the comparisons"
        notes.append(f"{marks}, by a {significance.TESTS[settings.test]} at α = {settings.alpha:g}.")
        notes.append(f"{significance.CORRECTIONS[settings.correction]} covers {pairs} on a problem.")
    if untested := int((table.comparisons["verdict"] == "untested").sum()):
        notes.append(f"? marks too few seeds for this test ever to be significant ({counted(untested, 'comparison')}).")
    if table.summary["unscored"].any():
        notes.append(
            "An unscored run (screened out, or with nothing feasible) ranks last in tests "
            "and is left out of the summary."
        )
    if 0 < table._complete < len(table._problems):
        notes.append(
            f"Mean ranks cover the {counted(table._complete, 'problem')} on which every algorithm has results."
        )
    return notes
