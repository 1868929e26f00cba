"""The non-dominated designs of a problem, with the extremes and the knee."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from moosweep._analysis.designs import Designs
from moosweep._report.figures.front_plots import view_limits
from moosweep._report.figures.style import DASHES, MARKERS, Look, legend, panels, text
from moosweep.compiled import Floats

_MOST_LINES = 400


def designs(found: Designs, looks: Mapping[str, Look]) -> Figure:
    F = found.frame[found.objectives].to_numpy(np.float64)
    figure, [axes] = panels(1, max(6, 0.8 * F.shape[1] + 1.5), 3.3)
    pairs = zip(found.objectives, found.signs, strict=True)
    labels = [text(f"{name} (max)" if sign < 0 else name, 30) for name, sign in pairs]
    limits = np.inf if found.scale is None else view_limits(found.scaled)
    near = np.asarray((found.scaled <= limits).all(axis=1))
    if F.shape[1] == 2:
        _plane(axes, found, np.where(near[:, None], F, np.nan), looks, labels)
    else:
        _parallel(axes, found, np.where(near[:, None], found.scaled, np.nan), looks, labels)
    if not near.all():
        axes.set_title(f"{(~near).sum():,} of {len(F):,} are off the plot, far beyond the nadir")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    legend(figure, [look for label, look in looks.items() if (found.frame["algorithm"] == label).any()])
    return figure


def _plane(axes: Any, found: Designs, F: Floats, looks: Mapping[str, Look], labels: list[str]) -> None:
    for label, look in looks.items():
        own = F[(found.frame["algorithm"] == label).to_numpy()]
        axes.plot(*own.T, look.marker, color=look.colour, markersize=3 if len(F) > 60 else 5, markeredgewidth=0)
    for marker, (row, marks) in zip(MARKERS, found.marks().items(), strict=False):
        axes.plot(
            *F[row], marker, color="black", markerfacecolor="none", markersize=9, label=text(", ".join(marks), 24)
        )
    axes.set(xlabel=labels[0], ylabel=labels[1])


def _parallel(axes: Any, found: Designs, Y: Floats, looks: Mapping[str, Look], labels: list[str]) -> None:
    x = np.arange(len(labels))
    rows = np.unique(np.linspace(0, len(Y) - 1, _MOST_LINES).round().astype(int))
    colours = [looks[label].colour for label in found.frame["algorithm"].iloc[rows]]
    lines = [np.column_stack([x, y]) for y in Y[rows]]
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=0.5, alpha=0.3))
    for i, (row, marks) in enumerate(found.marks().items()):
        style = {"marker": MARKERS[i % len(MARKERS)], "linestyle": DASHES[i % len(DASHES)]}
        axes.plot(x, Y[row], color="black", linewidth=1.2, markersize=4, label=text(", ".join(marks), 24), **style)
    axes.set_xticks(x, labels, rotation=30 if len(labels) > 4 else 0)
    axes.set_yticks([0, 1], ["best", "worst"] if found.scale is None else ["ideal", "nadir"])
    axes.grid(axis="x")
