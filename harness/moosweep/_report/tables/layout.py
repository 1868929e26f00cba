"""A table's statistics as the cells, marks and notes that every format shows."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from moosweep._analysis import rank_sum, significance
from moosweep._analysis.statistics import VERDICTS, Statistics
from moosweep._report.tables.grid import MARKS, Entry, Grid, Line, number, summarised
from moosweep._system.wording import counted, listed

_LEAST_PROBLEMS = 5  # for which intervals and tests across problems are shown
_TALLY = "win/tie/loss"


def grid_of(table: Statistics) -> Grid:
    cells = {(row["problem"], row["algorithm"]): _entry(table, row) for row in table.summary.to_dict("records")}
    rows = [
        (table.names.problems[problem], [cells.get((problem, label), Entry("")) for label in table.algorithms])
        for problem in table.problems
    ]
    footer = _footer(table) if len(table.algorithms) > 1 else []
    columns = [table.names.algorithms[label] for label in table.algorithms]
    return Grid(table.title, columns, rows, footer, _notes(table, rows), table.caveats)


def printed(table: Statistics, grid: Grid) -> Grid:
    """As papers have it: the baseline last, the problems by their number of objectives, and the marks counted.

    An order that the user has given stays.
    """
    baseline, counts = table.settings.baseline, [table.objectives[problem] for problem in table.problems]
    columns, rows = list(range(len(grid.columns))), list(range(len(grid.rows)))
    if "algorithm" not in table.chosen:
        columns.sort(key=lambda i: table.algorithms[i] == baseline)
    if "problem" not in table.chosen:
        rows.sort(key=counts.__getitem__)
    footer = [line for line in grid.footer if line[0] != _TALLY]
    if len(footer) < len(grid.footer):
        marks, signs = [[row[i].mark for _, row in grid.rows] for i in range(len(columns))], "+−≈"
        tallies = ["/".join(str(own.count(sign)) for sign in signs) for own in marks]
        entries = [
            Entry("" if label == baseline else own) for label, own in zip(table.algorithms, tallies, strict=True)
        ]
        footer.insert(0, ("/".join(signs), entries))

    def arranged(lines: Iterable[Line]) -> list[Line]:
        return [(label, [entries[i] for i in columns]) for label, entries in lines]

    # The number of objectives has a column of its own, so a label need not repeat it.
    short = [label.replace(f"(objectives={count})", "") for (label, _), count in zip(grid.rows, counts, strict=True)]
    if len(set(zip(short, counts, strict=True))) < len(short):
        short = [label for label, _ in grid.rows]
    return dataclasses.replace(
        grid,
        columns=[grid.columns[i] for i in columns],
        rows=arranged((short[i], grid.rows[i][1]) for i in rows),
        footer=arranged(footer),
        groups=[counts[i] for i in rows],
        rival=None if baseline is None else columns.index(table.algorithms.index(baseline)),
    )


def _entry(table: Statistics, row: Mapping[Any, Any]) -> Entry:
    """Marked against the baseline, or else against the best; if several are best, by its worst verdict."""
    settings, best = table.settings, table.best.get(row["problem"], [])
    centre, spread = ("median", "iqr") if settings.summary == "median" else ("mean", "sd")
    duels = table.duels.get((row["problem"], row["algorithm"]), {})
    rivals = best if settings.baseline is None else [settings.baseline]
    verdicts = {duels[rival][0] for rival in rivals if rival in duels}
    mark = next((MARKS[verdict] for verdict in ("loss", "untested", "tie", "win") if verdict in verdicts), "")
    counts = ("unscored", "failed", "missing", "cut_short")
    gaps = ", ".join(f"{row[name]} {name.replace('_', ' ')}" for name in counts if row.get(name))
    return Entry(summarised(row[centre], row[spread], settings.number_format), mark, row["algorithm"] in best, gaps)


def _is_across(table: Statistics) -> bool:
    return len(table.complete) >= _LEAST_PROBLEMS and len(table.algorithms) > 1


def _level(table: Statistics) -> str:
    return f"{100 * (1 - table.settings.alpha):g}%"


def _rival_across(table: Statistics) -> str:
    return table.settings.baseline or min(zip(table.ranks["mean_rank"], table.algorithms, strict=True))[1]


def _signed_ranks(table: Statistics) -> list[Entry]:
    rival, entries = _rival_across(table), {}
    for a, b, p, verdict in table.signed_rank[["algorithm", "other", "p_adjusted", "verdict"]].to_numpy():
        entries[a, b], entries[b, a] = (Entry(number(p, 2), MARKS[own]) for own in (verdict, VERDICTS[verdict]))
    return [entries.get((label, rival), Entry("")) for label in table.algorithms]


def _footer(table: Statistics) -> list[Line]:
    footer: list[Line] = []
    if len(table.complete):
        footer.append(("mean rank", [Entry(f"{rank:.2f}") for rank in table.ranks["mean_rank"]]))
    if _is_across(table):
        ends = table.rank_intervals[["low", "high"]].to_numpy()
        footer.append((f"{_level(table)} interval", [Entry(f"{low:.2f} to {high:.2f}") for low, high in ends]))
        footer.append(("signed-rank p", _signed_ranks(table)))
    tallies = table.ranks.set_index("algorithm")[["wins", "ties", "losses"]]
    if tallies.any(axis=None):
        texts = ["" if label == table.settings.baseline else f"{w}/{t}/{n}" for label, w, t, n in tallies.itertuples()]
        footer.append((_TALLY, list(map(Entry, texts))))
    return footer


def _notes(table: Statistics, rows: Sequence[Line]) -> list[str]:
    """How to read the table, and what limits it."""
    settings, summary = table.settings, table.summary
    centre = "Median (IQR)" if settings.summary == "median" else "Mean (standard deviation)"
    notes = [f"{centre} of {table.title}; {'larger' if table.larger_is_better else 'smaller'} is better."]
    if table.on_own_scale:
        where = listed((table.names.problems[problem] for problem in table.on_own_scale), 30)
        notes.append(f"Objectives are scaled by the problem's own ideal and nadir on {where}.")
    if summary.dropna(subset=settings.summary).groupby(["problem", settings.summary])["rank"].nunique().gt(1).any():
        notes.append(f"Equal {settings.summary}s are ordered by the ranks of their runs.")
    if len(table.comparisons):
        notes += _test_notes(table, any(entry.mark == MARKS["win"] for _, row in rows for entry in row))
    if summary["unscored"].any():
        treated = (
            "is left out of the test and"
            if settings.test == "t-one-tailed"
            else "ranks last in tests and is left out of"
        )
        notes.append(f"An unscored run (screened out, or with nothing feasible) {treated} the summary.")
    if table.scoreless and len(table.algorithms) > 1:
        where = listed((table.names.problems[problem] for problem in table.scoreless), 30)
        notes.append(f"No run has a score on {where}, where all algorithms count as level.")
    if _is_across(table):
        few = "; ? marks too few problems" if any(entry.mark == "?" for entry in _signed_ranks(table)) else ""
        notes.append(
            "The intervals are a bootstrap's over the problems. Wilcoxon's signed-rank test sets the "
            f"{settings.summary}s of all problems against those of {table.names.algorithms[_rival_across(table)]}, "
            f"{'without' if settings.correction == 'none' else 'with the same'} correction{few}."
        )
    if 0 < len(table.complete) < len(table.problems):
        notes.append(
            f"Mean ranks cover the {counted(len(table.complete), 'problem')} on which every algorithm has results."
        )
    return notes


def _test_notes(table: Statistics, any_win: bool) -> list[str]:
    settings, comparisons = table.settings, table.comparisons
    marks = "− is significantly worse than the best and ≈ is not"
    if settings.baseline is not None or any_win:
        rival = (
            f"the best {settings.summary}" if settings.baseline is None else table.names.algorithms[settings.baseline]
        )
        marks = f"+ is significantly better than {rival}, − significantly worse and ≈ neither"
    pairs = "all pairs" if settings.baseline is None else "the comparisons"
    notes = [
        f"{marks}, by a {significance.TESTS[settings.test]} at α = {settings.alpha:g}.",
        f"{significance.CORRECTIONS[settings.correction]} covers {pairs} on a problem.",
    ]
    if settings.test != "t-one-tailed":
        exact = all(
            rank_sum.is_exact(len(table.samples[problem, a]), len(table.samples[problem, b]))
            for problem, a, b in comparisons[["problem", "algorithm", "other"]].to_numpy()
        )
        beyond = "" if exact else f" up to {rank_sum.EXACT_UP_TO} seeds a side, and by the normal approximation beyond"
        notes.append(f"The p-values are exact{beyond}.")
    if settings.test != "rank-sum":
        notes.append("As the direction is chosen afterwards, equal algorithms are told apart at up to twice α.")
    if untested := int((comparisons["verdict"] == "untested").sum()):
        notes.append(f"? marks too few seeds for this test to be significant ({counted(untested, 'comparison')}).")
    return notes
