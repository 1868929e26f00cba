"""The attainment function of two objectives: what some of an algorithm's runs reach."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import moocore
import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from moosweep._core.geometry import spans
from moosweep._report.figures.front_plots import Space, flat_panels, front_dots, in_view, name_front
from moosweep._report.figures.style import Look, Plot, text
from moosweep.compiled import Floats

_MOST_RUNS = 50


def _stacked(runs: Sequence[Floats], space: Space) -> Floats:
    """Minimised points with the number of their run, as moocore takes them."""
    return np.vstack([np.column_stack([F * space.signs, np.full(len(F), i)]) for i, F in enumerate(runs, 1)])


def attained_by(runs: Sequence[Floats], count: int, space: Space) -> Floats:
    """The minimised corners of what `count` of the runs attain. A run with nothing feasible attains nothing."""
    feasible = [F for F in runs if len(F)]
    if count > len(feasible):
        return np.empty((0, 2))
    data = _stacked(feasible, space)
    return np.asarray(moocore.eaf(data[:, :2], data[:, 2], percentiles=[100 * (count - 0.5) / len(feasible)])[:, :2])


def _window(figure: Plot, runs: Mapping[str, Sequence[Floats]], space: Space) -> tuple[Floats, Floats]:
    """Minimised corners that hold most points, so that a few strays do not shrink the rest to nothing."""
    everything = np.vstack([F for sets in runs.values() for F in sets])
    points, space = in_view(everything, space)
    if len(points) < len(everything):
        figure.explain("Points far beyond the problem's own nadir are left out.")
    points = points * space.signs
    low, high = points.min(axis=0), np.percentile(points, 98, axis=0)
    if len(space.front):
        front = space.front * space.signs
        low = np.minimum(low, front.min(axis=0))
        high = np.maximum(high, front.max(axis=0))
    margin = 0.06 * spans(low, high)
    return low - margin, high + margin


def _frame(axes: Any, low: Floats, high: Floats, space: Space) -> None:
    corners = np.sort(np.array([low, high]) * space.signs, axis=0)
    axes.set(xlim=corners[:, 0], ylim=corners[:, 1])


def attainment(runs: Mapping[str, Sequence[Floats]], space: Space, looks: Mapping[str, Look]) -> Figure:
    """What half of an algorithm's runs attain, in a band from what any run does to what all do."""
    figure, grid = flat_panels(len(runs), space, sharex=True, sharey=True)
    low, high = _window(figure, runs, space)
    for axes, (label, sets) in zip(grid, runs.items(), strict=True):
        sets = sets[:_MOST_RUNS]
        far = np.maximum(high, (np.vstack(sets) * space.signs).max(axis=0, initial=-np.inf))
        best, median, worst = (
            _staircase(attained_by(sets, count, space), far) * space.signs
            for count in (1, math.ceil(len(sets) / 2), len(sets))
        )
        front_dots(axes, space, 2.2)
        axes.fill(
            *np.vstack([best, far * space.signs, worst[::-1], far * space.signs]).T,
            color=looks[label].colour,
            alpha=0.25,
            linewidth=0,
        )
        axes.plot(*median.T, color=looks[label].colour, linewidth=1)
        if len(runs[label]) > _MOST_RUNS:
            figure.explain(f"It shows the first {_MOST_RUNS} runs.")
        empty = sum(not len(F) for F in sets)
        axes.set_title(text(looks[label].name + (f": {empty} of {len(sets)} infeasible" if empty else ""), 34))
    _frame(grid[0], low, high, space)
    name_front(figure, space)
    return figure


def _staircase(points: Floats, far: Floats) -> Floats:
    x, y = points[np.argsort(points[:, 0])].T
    return np.column_stack([np.append(np.repeat(x, 2), far[0]), np.insert(np.repeat(y, 2), 0, far[1])])


def differences(runs: Mapping[str, Sequence[Floats]], baseline: str, space: Space, looks: Mapping[str, Look]) -> Figure:
    """Where more runs of one algorithm reach than of the baseline: its colour, deeper for a larger lead."""
    others = [label for label in runs if label != baseline]
    figure, grid = flat_panels(len(others), space, sharex=True, sharey=True)
    low, high = _window(figure, runs, space)
    x, y = (np.linspace(low[k], high[k], 400) for k in (0, 1))
    shares = {label: attained_share(sets[:_MOST_RUNS], space.signs, x, y) for label, sets in runs.items()}
    if max(map(len, runs.values())) > _MOST_RUNS:
        figure.explain(f"It shows the first {_MOST_RUNS} runs.")
    extent = (np.array([low, high]) * space.signs).T.ravel()
    for axes, label in zip(grid, others, strict=True):
        lead = shares[label] - shares[baseline]
        image = np.where(lead[..., None] > 0, to_rgba(looks[label].colour), to_rgba(looks[baseline].colour))
        image[..., 3] = np.abs(lead)
        axes.imshow((image * 255).astype(np.uint8), origin="lower", extent=extent, aspect="auto", interpolation="none")
        axes.set_title(text(looks[label].name, 34), color=looks[label].colour)
    figure.suptitle(f"against {text(looks[baseline].name)}", color=looks[baseline].colour, fontsize="medium")
    _frame(grid[0], low, high, space)
    return figure


def attained_share(sets: Sequence[Floats], signs: Floats, x: Floats, y: Floats) -> Floats:
    """The empirical attainment function on a grid of minimised values, a row for each y."""
    total = np.zeros((len(y), len(x)))
    for F in sets:
        first, second = (F * signs)[np.argsort(F[:, 0] * signs[0])].T
        lowest = np.append(np.inf, np.minimum.accumulate(second))[np.searchsorted(first, x, "right")]
        total += y[:, None] >= lowest
    return total / len(sets)
