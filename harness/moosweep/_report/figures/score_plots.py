"""Figures of scores: their spread, their course over a run, and ranks across problems."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullFormatter

from moosweep._report.figures.style import DRAWABLE, GREY, Look, legend, panels, text
from moosweep.compiled import Floats

Looks = Mapping[str, Look]
Directions = Mapping[str, tuple[str, bool]]  # by indicator: its title, and whether larger is better
TARGETS = 10.0 ** np.linspace(0, -3, 13)  # shares of the way from the best final score back to the typical first


def _title(indicator: str, larger: bool) -> str:
    return text(f"{indicator} ({'larger' if larger else 'smaller'} is better)", 45)


def _log_if_wide(axes: Any, axis: str, values: Floats) -> None:
    finite = values[np.abs(values) < DRAWABLE]
    if len(finite) and finite.min() > 0 and finite.max() > 30 * finite.min():
        axes.set(**{f"{axis}scale": "log"})
        getattr(axes, f"{axis}axis").set_major_locator(LogLocator(numticks=6))
        getattr(axes, f"{axis}axis").set_minor_formatter(NullFormatter())
    else:
        getattr(axes, f"{axis}axis").set_major_locator(MaxNLocator(4))


def _box_row(axes: Any, samples: Mapping[str, Floats], looks: Looks) -> None:
    for place, (label, values) in enumerate(samples.items()):
        colour, scored = looks[label].colour, values[np.abs(values) < DRAWABLE]
        if len(scored):
            line = {"color": colour, "linewidth": 1}
            axes.boxplot(
                scored,
                positions=[place],
                orientation="horizontal",
                widths=0.62,
                patch_artist=True,
                manage_ticks=False,
                showcaps=False,
                boxprops={"facecolor": (colour, 0.3), "edgecolor": colour},
                medianprops={**line, "linewidth": 2},
                whiskerprops=line,
                flierprops={"markersize": 3, "markeredgecolor": colour},
            )
        if len(scored) < len(values):
            left_out = {"unscored": np.isnan(values).sum(), "off the scale": (np.abs(values) >= DRAWABLE).sum()}
            axes.annotate(
                ", ".join(f"{count} {why}" for why, count in left_out.items() if count),
                (1, place - 0.3),
                xycoords=("axes fraction", "data"),
                ha="right",
                fontsize=6.5,
                color="#555555",
            )
    axes.set_yticks(range(len(samples)), [text(looks[label].name, 34) for label in samples])
    axes.set_ylim(len(samples) - 0.4, -0.6)
    axes.grid(axis="x")
    _log_if_wide(axes, "x", np.concatenate([np.empty(0), *samples.values()]))


def _box_panels(count: int, labels: Sequence[str], looks: Looks) -> tuple[Figure, list[Any]]:
    figure, axes = panels(count, 2.7, 0.55 + 0.24 * len(labels), most=3, sharey=True)
    width, height = figure.get_size_inches()
    figure.set_size_inches(width + 0.07 * min(max(len(looks[label].name) for label in labels), 34), height)
    return figure, axes


def boxes(scores: pd.DataFrame, directions: Directions, looks: Looks) -> Figure:
    """The final scores on one problem, a panel an indicator."""
    labels = list(scores["algorithm"].unique())
    samples = {key: group.to_numpy() for key, group in scores.groupby(["indicator", "algorithm"])["value"]}
    figure, grid = _box_panels(len(directions), labels, looks)
    for axes, (indicator, (title, larger)) in zip(grid, directions.items(), strict=True):
        _box_row(axes, {label: samples.get((indicator, label), np.empty(0)) for label in labels}, looks)
        axes.set_title(_title(title, larger))
    return figure


def times(runs: pd.DataFrame, looks: Looks) -> Figure:
    samples = {str(label): group.to_numpy() for label, group in runs.groupby("algorithm", sort=False)["seconds"]}
    figure, [axes] = _box_panels(1, list(samples), looks)
    figure.set_figwidth(figure.get_figwidth() + 2.5)
    _box_row(axes, samples, looks)
    axes.set_xlabel("seconds a run, over all problems")
    return figure


def _courses(scores: pd.DataFrame, larger: bool) -> tuple[Floats, Floats]:
    """Evaluations, and each run's cost there. A run that has stopped keeps its last; no score is the worst."""
    values = scores["value"].to_numpy(dtype=float) * (-1 if larger else 1)
    steps, rows = np.unique(scores["evaluations"].to_numpy(dtype=float), return_inverse=True)
    columns, runs = pd.factorize(scores["run_id"])
    costs = np.full((len(steps), len(runs)), np.nan)
    costs[rows, columns] = np.where(np.abs(values) < DRAWABLE, values, np.inf)
    return steps, pd.DataFrame(costs).ffill().fillna(np.inf).to_numpy()


def _line(axes: Any, x: Floats, y: Floats, look: Look, **options: Any) -> None:
    axes.plot(
        x,
        y,
        color=look.colour,
        linestyle=look.dashes,
        marker=look.marker,
        markersize=3.2,
        markevery=max(len(x) // 10, 1),
        linewidth=1.3,
        **options,
    )


def _over_evaluations(axes: Any) -> None:
    axes.set_xlabel("evaluations")
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.grid()


def convergence(scores: pd.DataFrame, directions: Directions, looks: Looks) -> Figure:
    """The median score at each checkpoint, in a band from the first to the third quartile."""
    crowd = max(scores["algorithm"].nunique() / 6, 1)  # many algorithms get more room and fainter bands
    room = min(crowd, 1.6)
    figure, grid = panels(len(directions), room * (3.1 if len(directions) > 1 else 5), room * 2.5, most=3)
    for axes, (indicator, (title, larger)) in zip(grid, directions.items(), strict=True):
        medians = [np.empty(0)]
        for label, group in scores[scores["indicator"] == indicator].groupby("algorithm", sort=False):
            x, costs = _courses(group, larger)
            with np.errstate(invalid="ignore"):
                low, median, high = np.percentile(np.minimum(costs, 1e300), [25, 50, 75], axis=1)
            low, median, high = (
                np.where(part < 1e290, part * (-1 if larger else 1), np.nan) for part in (low, median, high)
            )
            axes.fill_between(x, low, high, color=looks[str(label)].colour, alpha=0.15 / crowd, linewidth=0)
            _line(axes, x, median, looks[str(label)])
            medians.append(median)
        _over_evaluations(axes)
        if np.isnan(np.concatenate(medians)).all():
            axes.set(xlim=(0, scores["evaluations"].max()), yticks=[])
            axes.text(0.5, 0.5, "too few runs have a score", ha="center", color="#555555", transform=axes.transAxes)
        elif not larger:
            _log_if_wide(axes, "y", np.concatenate(medians))
        axes.set_title(_title(title, larger))
    legend(figure, [looks[label] for label in scores["algorithm"].unique()])
    return figure


def target_shares(scores: pd.DataFrame, larger: bool) -> dict[str, tuple[Floats, Floats]]:
    """By algorithm: evaluations, and the share of all pairs of a run and a target that were reached by then."""
    hits: dict[str, list[Floats]] = {}
    for _, on_problem in scores.groupby("problem", sort=False):
        courses = {str(label): _courses(group, larger) for label, group in on_problem.groupby("algorithm", sort=False)}
        ends, starts = (np.concatenate([costs[row] for _, costs in courses.values()]) for row in (-1, 0))
        if not np.isfinite(ends).any():
            continue
        best, starts = ends.min(), starts[np.isfinite(starts)]
        targets = best + TARGETS * max(np.median(starts if len(starts) else ends[np.isfinite(ends)]) - best, 0)
        for label, (x, costs) in courses.items():
            reached = costs[:, :, None] <= targets
            hits.setdefault(label, []).append(np.where(reached.any(axis=0), x[reached.argmax(axis=0)], np.inf).ravel())
    steps = np.unique(scores["evaluations"].to_numpy(dtype=float))
    firsts = {label: np.sort(np.concatenate(parts)) for label, parts in hits.items()}
    return {label: (steps, np.searchsorted(first, steps, "right") / len(first)) for label, first in firsts.items()}


def targets(scores: pd.DataFrame, directions: Directions, looks: Looks) -> Figure:
    figure, grid = panels(len(directions), 3.1 if len(directions) > 1 else 5, 2.6, most=3, sharey=True)
    for axes, (indicator, (title, larger)) in zip(grid, directions.items(), strict=True):
        for label, (x, share) in target_shares(scores[scores["indicator"] == indicator], larger).items():
            _line(axes, x, share, looks[label], drawstyle="steps-post")
        _over_evaluations(axes)
        axes.set(title=text(title, 40), ylim=(-0.02, 1.02))
    grid[0].set_ylabel("share of targets reached")
    legend(figure, [looks[label] for label in scores["algorithm"].unique()])
    return figure


def runtimes(curves: Mapping[str, tuple[Floats, Floats]], looks: Looks) -> Figure:
    """The empirical distribution of the runtimes, with each algorithm's marker where its budget ends."""
    figure, [axes] = panels(1, 5, 2.9)
    for label, (x, share) in curves.items():
        look, style = looks[label], {"drawstyle": "steps-post", "markevery": [-1], "linewidth": 1.3, "markersize": 4.5}
        x, share = np.insert(x, 0, x[0]), np.insert(share, 0, 0)
        axes.plot(x, share, color=look.colour, linestyle=look.dashes, marker=look.marker, **style)
    axes.set(xscale="log", xlabel="evaluations", ylabel="share of pairs of a run and a target")
    axes.set_ylim(bottom=0)
    axes.grid()
    legend(figure, [looks[label] for label in curves])
    return figure


def ranks(table: pd.DataFrame, critical_difference: float, differ: bool, title: str, looks: Looks) -> Figure:
    """A critical-difference diagram: a bar joins algorithms that Friedman's and Nemenyi's tests cannot tell apart."""
    ordered = table.sort_values(["mean_rank", "algorithm"])
    labels = ordered["algorithm"].tolist()
    means = ordered["mean_rank"].to_numpy()
    count = len(ordered)
    reach = np.searchsorted(means, means + (critical_difference if differ else count)) - 1
    groups = [(i, end) for i, end in enumerate(reach) if end > i and (i == 0 or end > reach[i - 1])]
    half, top = (count + 1) // 2, 0.6 + 0.45 * len(groups)
    figure, [axes] = panels(
        1, 4.2 + 0.14 * min(max(len(looks[label].name) for label in labels), 40), 0.75 + 0.2 * (half + top)
    )
    for i, (label, mean) in enumerate(zip(labels, means, strict=True)):
        left, colour = i < half, looks[label].colour
        depth, edge = top + (i if left else count - 1 - i), 1 if left else count
        axes.plot([mean, mean, edge], [0, depth, depth], color=colour, linewidth=1.2, clip_on=False)
        axes.plot(mean, 0, marker=looks[label].marker, color=colour, markersize=5, clip_on=False, zorder=5)
        axes.annotate(
            f"{text(looks[label].name, 60)} ({mean:.2f})",
            (edge, depth),
            (-5 if left else 5, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
        )
    for level, (first, last) in enumerate(groups):
        figure.explain("A bar joins algorithms that Friedman's and Nemenyi's tests do not tell apart.")
        axes.plot(
            means[[first, last]],
            [0.5 + 0.45 * level] * 2,
            color="black",
            linewidth=3,
            solid_capstyle="round",
            clip_on=False,
        )
    axes.set(xlim=(1, count), ylim=(top + half - 0.5, 0), yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.set_xlabel(f"mean rank by {text(title)}; critical difference {critical_difference:.2f}")
    return figure


def weights(ensembles: Mapping[str, Sequence[Mapping[str, Any]]], looks: Looks) -> Figure:
    """Each trained ensemble's members in the order chosen."""
    figure, grid = panels(len(ensembles), 5, 2.3, most=2)
    for axes, (label, members) in zip(grid, ensembles.items(), strict=True):
        bars = axes.bar(
            range(len(members)), [member["alpha"] for member in members], color=looks[label].colour, edgecolor=GREY
        )
        axes.bar_label(
            bars, [f"{member['alpha']:.3f}" if member["alpha"] > 0 else "no vote" for member in members], fontsize=7.5
        )
        axes.set_xticks(
            range(len(members)), [f"{text(member['fitness'], 10)}\n{member['error']:.3f}" for member in members]
        )
        axes.set(
            title=text(looks[label].name, 60),
            ylabel="weight α",
            xlabel="fitness indicator and its weighted error, by round",
        )
        axes.margins(y=0.15)
        if any(member["alpha"] <= 0 for member in members):
            figure.explain("A round whose error is over 0.5 gets no vote.")
    return figure
