"""Figures 4 to 9 of the R2-EMOA paper: optimal μ-distributions, which need the fronts and none of the runs."""

import functools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

import moosweep
from moosweep import Exhibit, Indicator
from moosweep.compiled import Floats
from moosweep_algorithms._studies.exhibits import GREY, panels

if TYPE_CHECKING:
    from moosweep import Results

MU = 10
_WEIGHT_COUNTS = (10, 20, 30, 40, 50, 100, 200, 500, 1000)
_MORE_WEIGHT_COUNTS = (2000, 5000, 10_000)  # for the fronts in pieces, where many weights aim at a gap
_DENSE, _SHIFTS = 20_000, 300


class Instance:
    """A problem of the study, with its R2 indicators by label and the hypervolume as "HV"."""

    def __init__(self, results: "Results", label: str) -> None:
        name, params = results.problem(label)
        self.label = label
        self.problem = moosweep.problem(name, **params)
        self.r2_params = {key: results.method(key, label)["params"] for key in results.indicators}
        self.indicators = {key: moosweep.indicator("r2", **params) for key, params in self.r2_params.items()}
        self.indicators["HV"] = moosweep.indicator("hv", reference=[11, 11])
        self.pieces = pieces_of(self.problem.front(_SHIFTS))

    @functools.cached_property
    def optima(self) -> dict[str, Floats]:
        return {key: indicator.optimal(self.problem, MU) for key, indicator in self.indicators.items()}

    def shade_pieces(self, axes: Any) -> None:
        for piece in self.pieces if len(self.pieces) > 1 else ():
            axes.axvspan(piece[0, 0], piece[-1, 0], color="#E8E8E8", linewidth=0, zorder=0)


def pieces_of(front: Floats) -> list[Floats]:
    """An even sample of a two-objective front, by rising f1 and cut at its gaps."""
    front = front[front[:, 0].argsort()]
    steps = np.linalg.norm(np.diff(front, axis=0), axis=1)
    return np.split(front, np.flatnonzero(steps > 3 * np.median(steps)) + 1)


def by_weight_count(instances: Sequence[Instance]) -> Iterator[Exhibit]:
    import pandas as pd

    for number, kind, counts in (
        (4, "connected", _WEIGHT_COUNTS),
        (5, "disconnected", _WEIGHT_COUNTS + _MORE_WEIGHT_COUNTS),
    ):
        own = [instance for instance in instances if (len(instance.pieces) == 1) == (kind == "connected")]
        if not own:
            continue
        figure, grid = panels(len(own), len(own[0].r2_params), 3.8, 0.5 + 0.17 * len(counts), sharey=True)
        rows = []
        for instance, pair in zip(own, grid, strict=True):
            front = instance.problem.front(_DENSE)
            for (key, params), axes in zip(instance.r2_params.items(), pair, strict=True):
                for place, count in enumerate(counts):
                    r2 = moosweep.indicator("r2", **{**params, "weight_count": count})
                    best = r2.optimal(front, MU)
                    rows.append((instance.label, key, count, r2(best), *best[:, 0]))
                    axes.plot(best[:, 0], np.full(MU, place), "o", color="black", markersize=3.5)
                    if kind == "connected" and count == MU:
                        axes.vlines(best[:, 0], 0, len(counts) - 1, GREY, linewidth=0.7, zorder=0)
                instance.shade_pieces(axes)
                axes.set(title=f"{instance.label}, {key}", xlabel="f1")
            pair[0].set_yticks(range(len(counts)), map(str, counts))
            pair[0].set_ylabel("weight vectors")
        marks = "The lines mark the optimum for 10 weights." if kind == "connected" else "Their pieces are shaded."
        yield Exhibit(
            f"weight-count-{kind}",
            f"Figure {number}: the optimal 10-distribution for R2 on {kind} fronts, by the number of weights. {marks}",
            figure,
            pd.DataFrame(rows, columns=["problem", "indicator", "weights", "R2", *(f"x{i + 1}" for i in range(MU))]),
        )


def _cost(indicator: Indicator, *parts: Floats) -> float:
    """The score of points of the front, signed so that lower is better."""
    return indicator.measure(np.vstack(parts), None) * (-1 if indicator.larger_is_better else 1)


def shifted_contribution(indicator: Indicator, points: Floats, place: Floats) -> float:
    """What a point adds at `place`, once the member of `points` that then contributes least has moved there."""
    rests = (np.delete(points, i, axis=0) for i in range(len(points)))
    rest = min(rests, key=lambda rest: _cost(indicator, rest, place))
    return _cost(indicator, rest) - _cost(indicator, rest, place)


def best_shifts(indicator: Indicator, points: Floats, front: Floats) -> Floats:
    """For each point, by rising f1: the f1 between its neighbours at which it would contribute most."""
    limits, found = np.array([-np.inf, *points[:, 0], np.inf]), []
    for i, point in enumerate(points):
        between = front[(limits[i] < front[:, 0]) & (front[:, 0] < limits[i + 2])]
        rest, places = np.delete(points, i, axis=0), np.vstack([point, between])
        found.append(places[np.argmin([_cost(indicator, rest, place) for place in places]), 0])
    return np.array(found)


def shifts(instances: Sequence[Instance]) -> Iterator[Exhibit]:
    import pandas as pd

    keys = list(instances[0].r2_params)
    for number, name, words, pairs in (
        (6, "r2", "R2, when a point of the hypervolume's", [(key, "HV") for key in keys]),
        (7, "hv", "the hypervolume, when a point of R2's", [("HV", key) for key in keys]),
    ):
        figure, grid = panels(len(instances), len(pairs), 3.8, 1.6)
        rows = []
        for instance, pair in zip(instances, grid, strict=True):
            for (judge, placer), axes in zip(pairs, pair, strict=True):
                indicator, points = instance.indicators[judge], instance.optima[placer]
                for piece in instance.pieces:
                    values = [shifted_contribution(indicator, points, place) for place in piece]
                    axes.plot(piece[:, 0], np.where(np.array(values) > 0, values, np.nan), color="#0072B2", linewidth=1)
                own, best = indicator.contributions(points), best_shifts(indicator, points, instance.problem.front())
                rows += [(instance.label, judge, placer, *row) for row in zip(points[:, 0], own, best, strict=True)]
                axes.plot(points[:, 0], own, "o", color="black", markersize=3.5)
                instance.shade_pieces(axes)
                axes.set(yscale="log", xlabel="f1", ylabel=judge, title=f"{instance.label}, optimal for {placer}")
        yield Exhibit(
            f"contributions-{name}",
            f"Figure {number}: the contribution to {words} optimal 10-distribution (dots) is moved to f1. The point "
            "that moves is the one that would contribute least. A peak beside a dot shows where it is drawn to.",
            figure,
            pd.DataFrame(rows, columns=["problem", "indicator", "optimal for", "f1", "contribution", "best f1"]),
        )


def side_by_side(instances: Sequence[Instance]) -> Exhibit:
    figure, grid = panels(len(instances[0].indicators), len(instances), 2.2, 2.0)
    for instance, column in zip(instances, grid.T, strict=True):
        for (key, best), axes in zip(instance.optima.items(), column, strict=True):
            axes.plot(*instance.problem.front().T, ".", color=GREY, markersize=1.5)
            axes.plot(*best.T, "o", color="black", markersize=3.5)
            axes.set_title(f"{instance.label}, {key}")
    caption = "Figures 8 and 9: the optimal 10-distributions for R2 with 500 weights, and for HV at (11, 11)."
    return Exhibit("optimal-distributions", caption, figure)
