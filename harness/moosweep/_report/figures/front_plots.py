"""Figures in objective space: a panel for the front of each algorithm."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from moosweep._core.geometry import spans
from moosweep._report.figures.style import GREY, PALE, TINT, Look, Plot, panels, text
from moosweep.compiled import Floats

_MOST_DRAWN = 1500
_REACH, _TOO_FAR = 1.1, 3  # in distances from the ideal to the nadir; the first is where a hypervolume ends
_REMARK = {"ha": "right", "va": "top", "fontsize": 7, "color": "#555555", "backgroundcolor": (1, 1, 1, 0.8)}


@dataclass(frozen=True)
class Space:
    """One problem's objectives, with its reference front and what a decision maker asked for."""

    names: Sequence[str]
    maximise: Sequence[bool]
    front: Floats
    preference: Floats
    regions: Floats  # each a pair of opposite corners
    scale: Floats | None = None  # the problem's own ideal and nadir
    best_known: bool = False

    @property
    def signs(self) -> Floats:
        return np.where(self.maximise, -1.0, 1.0)

    @property
    def labels(self) -> list[str]:
        return [
            text(f"{name} (max)" if flag else name, 30) for name, flag in zip(self.names, self.maximise, strict=True)
        ]


def view_limits(own: Floats, *others: Floats) -> Floats:
    """For points scaled by the problem's own ideal and nadir: where to cut, lest far ones flatten the picture.

    An objective is cut only if something reaches that far in it, and a quarter of `own` always stays.
    """
    reach = max(_REACH, np.quantile(own.max(axis=1), 0.25, method="higher") if len(own) else 0)
    return np.where((np.vstack([own, *others]) > _TOO_FAR * reach).any(axis=0), reach, np.inf)


def in_view(F: Floats, space: Space) -> tuple[Floats, Space]:
    if space.scale is None:
        return F, space
    ideal, nadir = space.scale
    own, known = ((points - ideal) / (nadir - ideal) for points in (F, space.front))
    limits = view_limits(own, known)
    return F[(own <= limits).all(axis=1)], replace(space, front=space.front[(known <= limits).all(axis=1)])


def name_front(figure: Figure, space: Space, words: str = "best-known front") -> None:
    if space.best_known:
        dots = Line2D([], [], color=GREY, marker="o", linestyle="", markersize=4)
        figure.legend([dots], [words], loc="outside upper right", borderpad=0)
        figure.set_figheight(figure.get_figheight() + 0.2)


def _thinned(points: Floats, most: int = _MOST_DRAWN) -> Floats:
    return points if len(points) <= most else points[np.random.default_rng(0).choice(len(points), most, replace=False)]


def flat_panels(count: int, space: Space, **options: Any) -> tuple[Plot, list[Any]]:
    figure, grid = panels(
        count, 2.4 if count > 1 else 4, 2.25 if count > 1 else 3.4, most=4 if count < 17 else 5, **options
    )
    figure.supxlabel(space.labels[0], fontsize="medium")
    figure.supylabel(space.labels[1], fontsize="medium")
    for axes in grid:
        axes.locator_params(nbins=4)
        if not _on_diagonal(axes):
            figure.repeats += [own for own in (axes.xaxis, axes.yaxis) if not _has_labels(own)]
    return figure, grid


def _on_diagonal(axes: Any) -> bool:
    """Every row and every column of a grid has such a panel, also if its last row has only one."""
    rows, columns, place, _ = axes.get_subplotspec().get_geometry()
    row, column = divmod(place, columns)
    return bool(column == 0 if row >= max(rows - 1, 1) else column % max(rows - 1, 1) == row or column == row % columns)


def _has_labels(axis: Any) -> bool:
    return bool(axis.get_major_ticks(1)[0].label1.get_visible())


def _shared_view(sets: Mapping[str, Floats], space: Space) -> tuple[dict[str, Floats], Space]:
    """What is drawn of each set and of the front, on axes that all share.

    One set that lies far out, or a few strays, would shrink all the rest to a dot. So the view holds the front and
    most of the middle set, and whatever else is near that.
    """
    everything = np.vstack(list(sets.values()))
    near, space = in_view(everything, space)
    high = (near * space.signs).max(axis=0, initial=-np.inf)
    if space.scale is None and len(space.front) > 1 and len(near):
        front = space.front * space.signs
        low, extent = front.min(axis=0), spans(front.min(axis=0), front.max(axis=0))
        reaches = [np.quantile(((F * space.signs - low) / extent).max(axis=1), 0.75) for F in sets.values() if len(F)]
        high = low + extent * _TOO_FAR * max(1, np.quantile(reaches, 0.5, method="lower"))
    return {label: F[(F * space.signs <= high).all(axis=1)] for label, F in sets.items()}, space


def fronts(sets: Mapping[str, Floats], space: Space, looks: Mapping[str, Look]) -> Figure:
    """A panel for each algorithm's set, over the reference front in grey. All have the same axes."""
    objectives, count = len(space.names), len(sets)
    shown, space = _shared_view(sets, space)
    if objectives == 2:
        figure, grid = flat_panels(count, space, sharex=True, sharey=True)
    elif objectives == 3:
        side = 2.6 if count > 1 else 4.2
        figure, grid = panels(
            count, side, side, most=4 if count < 17 else 5, subplot_kw={"projection": "3d", "computed_zorder": False}
        )
    else:
        figure, grid = panels(count, max(3.2, 0.42 * objectives), 2.1, most=3 if objectives < 9 else 2, sharey=True)
    in_parallel = functools.partial(_parallel, everything=np.vstack(list(shown.values())))
    draw: Callable[..., None] = _plane if objectives == 2 else _solid if objectives == 3 else in_parallel
    for axes, (label, F) in zip(grid, sets.items(), strict=True):
        draw(axes, _thinned(shown[label]), space, looks[label])
        if beyond := len(F) - len(shown[label]):
            figure.explain("Points that lie far beyond the others are counted, and left out.")
            axes.annotate(
                f"{beyond:,} of {len(F):,} off the plot",
                (1, 0.98 if objectives != 3 else 0.93),
                xycoords="axes fraction",
                **_REMARK,
            )
        axes.set_title(text(looks[label].name + ("" if len(F) else ": nothing feasible"), 30))
    if objectives == 3:
        ends = np.array([axes.get_w_lims() for axes in grid if axes.has_data()] or [(0, 1) * 3])
        for axes in grid:
            if not _on_diagonal(axes):
                figure.repeats += [axes.xaxis, axes.yaxis, axes.zaxis]
            axes.set(**{f"{name}lim": (ends[:, 2 * k].min(), ends[:, 2 * k + 1].max()) for k, name in enumerate("xyz")})
    if len(space.preference):
        figure.explain("A star is a preference point.")
    if len(space.regions):
        figure.explain("Yellow is the region of interest.")
    if objectives <= 3:
        name_front(figure, space)
    elif space.best_known and space.scale is None:
        name_front(figure, space, "range of the best-known front")
    return figure


def front_dots(axes: Any, space: Space, size: float, **options: Any) -> None:
    """A surface is paler and thinner than a curve, and a few separate points show around a run's own."""
    if len(space.front):
        axes.figure.explain(f"Grey is the {'best-known' if space.best_known else 'reference'} front.")
    solid = space.front.shape[1] > 2 and len(space.front) > 40
    dots = _thinned(space.front, _MOST_DRAWN // 2 if solid else _MOST_DRAWN)
    size = 11 if len(dots) <= 40 else size
    axes.plot(*dots.T, ".", color=PALE if solid else GREY, markersize=size, markeredgewidth=0, **options)


def _points(axes: Any, F: Floats, space: Space, look: Look) -> None:
    front_dots(axes, space, 2.6, zorder=1)
    size = 5 if len(F) <= 30 else 2.8 if len(F) <= 400 else 1.8
    axes.plot(*F.T, look.marker, color=look.colour, markersize=size, markeredgewidth=0, zorder=3)
    if len(space.preference):
        axes.plot(
            *space.preference.T,
            "*",
            color="black",
            markersize=9,
            markeredgecolor="white",
            markeredgewidth=0.5,
            zorder=4,
        )


def _plane(axes: Any, F: Floats, space: Space, look: Look) -> None:
    for one, other in space.regions:
        axes.fill_between([one[0], other[0]], one[1], other[1], color=TINT, alpha=0.4, linewidth=0, zorder=0)
    _points(axes, F, space, look)


def _solid(axes: Any, F: Floats, space: Space, look: Look) -> None:
    for corners in space.regions:
        inside = ((corners.min(axis=0) <= space.front) & (space.front <= corners.max(axis=0))).all(axis=1)
        axes.plot(*_thinned(space.front[inside]).T, "o", color=TINT, markersize=3, zorder=2)
    _points(axes, F, space, look)
    axes.view_init(22, 42)
    axes.set_box_aspect(None, zoom=0.84)
    for axis, label in zip((axes.xaxis, axes.yaxis, axes.zaxis), space.labels, strict=True):
        axis.set_major_locator(MaxNLocator(3))
        axis.set_tick_params(labelsize=7, pad=-2)
        axis.set_pane_color((1, 1, 1, 0))
        axis.set_label_text(label)
        axis.labelpad = -5


def _parallel(axes: Any, F: Floats, space: Space, look: Look, everything: Floats) -> None:
    """Each objective is scaled by the problem's own ideal and nadir, or else by the front's range: the grey band."""
    basis = space.front if len(space.front) else everything if len(everything) else np.zeros((1, len(space.names)))
    low, x = basis.min(axis=0), np.arange(len(space.names))
    scale = spans(low, basis.max(axis=0))
    if space.scale is not None:
        low, scale = space.scale.min(axis=0), np.ptp(space.scale, axis=0)
    if len(space.front) or space.scale is not None:
        axes.axhspan(0, 1, color=GREY, alpha=0.25, linewidth=0)
        axes.figure.explain("Each line is a point, and the grey band runs from the ideal to the nadir.")
    for corners in space.regions:
        axes.fill_between(x, *((corners - low) / scale), color=TINT, alpha=0.5, linewidth=0)
    lines = [np.column_stack([x, row]) for row in (_thinned(F, 400) - low) / scale]
    axes.add_collection(LineCollection(lines, colors=look.colour, linewidths=0.6, alpha=0.45))
    for point in space.preference:
        axes.plot(x, (point - low) / scale, "*--", color="black", linewidth=1)
    axes.autoscale_view()
    axes.set_xlim(-0.2, x[-1] + 0.2)
    axes.set_xticks(x, space.labels, rotation=30 if max(map(len, space.labels)) > 4 else 0)
    axes.grid(axis="x")
