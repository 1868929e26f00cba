"""The median convergence curve of an algorithm on a problem."""

import math

import numpy as np

from moosweep._analysis.summaries import median_and_iqr
from moosweep._tracking.scores import Points


def median_curve(points: Points, budget: int, checkpoints: int, larger: bool) -> list[tuple[int, float]]:
    """A point a checkpoint, over the runs that end with a score, so that the last is the tables' median.

    As in the report's figure, a run that has stopped keeps its last score, and one without a score yet is the worst.
    A checkpoint at which half of the runs have none has no point.
    """
    scored = points["run"][points["final"] & ~np.isnan(points["value"])]
    if not len(scored):
        return []
    steps = _steps(points, budget, checkpoints)
    worst = -math.inf if larger else math.inf
    latest = np.full(points["run"].max() + 1, math.nan)
    curve, before = [], -1
    for step in steps:
        reached = points[(before < points["evaluations"]) & (points["evaluations"] <= step)]
        reached = reached[np.diff(reached["run"], append=-1) != 0]  # each run's last
        latest[reached["run"]], before = reached["value"], step
        values = latest[scored]
        median = median_and_iqr(np.where(np.isnan(values), worst, values))[0]
        if math.isfinite(median) or step == steps[-1]:
            curve.append((step, median))
    return curve


def _steps(points: Points, budget: int, checkpoints: int) -> list[int]:
    """Runs may pass a checkpoint at different evaluations, and its step is the most of them."""
    spent = np.unique(points["evaluations"]).tolist()
    if points["final"].all():
        return [spent[-1]]
    return list({max(step * checkpoints // max(budget, 1), 1): step for step in spent}.values())
