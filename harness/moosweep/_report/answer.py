"""A table's findings in words: who wins where, and how surely."""

import math
from dataclasses import dataclass

from moosweep._errors import counted
from moosweep._report.formats import number
from moosweep._report.statistics import Table


@dataclass(frozen=True)
class Verdict:
    leaders: list[str]
    sure: bool
    words: str


def _listed(labels: list[str]) -> str:
    return " and ".join(labels) if len(labels) <= 2 else f"{labels[0]} and {len(labels) - 1} others"


def verdict(table: Table, problem: str) -> Verdict:
    leaders = table._best.get(problem, [])
    if not leaders:
        return Verdict([], False, "no scores")
    duels = table._duels.get((problem, leaders[0]), {})
    if not duels:
        return Verdict(leaders, False, "not compared")
    level = [other for other, (outcome, _, _) in duels.items() if outcome in ("tie", "loss")]
    if any(outcome == "untested" for outcome, _, _ in duels.values()):
        return Verdict(leaders, False, "too few seeds to test")
    if level:
        return Verdict(leaders, False, f"not shown to beat {_listed(level)}")
    beaten = {1: next(iter(duels)), 2: "both others"}.get(len(duels), f"all {len(duels)} others")
    p = max(p for _, p, _ in duels.values())
    effect = min(effect for _, _, effect in duels.values())
    unit = 10.0 ** (math.floor(math.log10(max(p, 1e-300))) - 1)  # bounds are rounded outward
    bounds = f"p ≤ {number(math.ceil(p / unit) * unit, 2)}, A12 ≥ {math.floor(effect * 100 + 1e-9) / 100:.2f}"
    return Verdict(leaders, True, f"beats {beaten}: {bounds}")


def headline(table: Table) -> str:
    """Two or three sentences on one indicator."""
    verdicts = [found for problem in table._problems if (found := verdict(table, problem)).leaders]
    if not verdicts:
        return f"There are no scores by {table.indicator} yet."
    if len(table._algorithms) == 1:
        return f"{table._algorithms[0]} is the only algorithm, so there is nothing to compare."
    ranks = table.ranks.dropna(subset="mean_rank").sort_values("mean_rank")
    leads = {label: [found for found in verdicts if label in found.leaders] for label in table._algorithms}
    first = ranks["algorithm"].iloc[0] if len(ranks) else max(leads, key=lambda label: len(leads[label]))
    sure = sum(found.sure for found in leads[first])
    words = (
        f"By {table.indicator}, {first} leads on {len(leads[first])} of {counted(len(verdicts), 'problem')}, "
        f"significantly on {sure}."
    )
    if math.isnan(table.critical_difference):
        return words
    means = ranks["mean_rank"]
    close = ranks["algorithm"][means < means.iloc[0] + table.critical_difference].tolist()[1:]
    words += (
        f" {'No algorithm has a better' if means.iloc[1] == means.iloc[0] else 'It has the best'} mean rank, "
        f"{means.iloc[0]:.2f}"
    )
    words += "" if math.isnan(table.friedman_p) else f" (Friedman p = {number(table.friedman_p, 2)})"
    return words + (
        f"; across problems it cannot be told apart from {_listed(close)}."
        if close
        else ", by more than the critical difference."
    )
