"""The study of the MOMBI-II paper."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from moosweep import Exhibit, Study, register_study
from moosweep_algorithms._comparisons import READ_WITH_TABLES
from moosweep_algorithms._r2.mombi import SOURCE
from moosweep_algorithms._studies.exhibits import FOLDER, GREY, means_table, panels, scores_by_seed

if TYPE_CHECKING:
    from pandas import DataFrame

    from moosweep import Results

_PAIR = ["problem", "algorithm", "other"]


def scalarising_functions(results: "Results") -> Iterator[Exhibit]:
    problems = [label for label in results.problems if label.startswith("scaling-")]
    if not problems:
        return
    labels = [label for label in results.algorithms if label.startswith("MOEA/D")]
    table = means_table(results, "HV", labels, problems)
    objectives = np.array([int(label.rpartition("m")[2]) for label in problems])
    table[labels] = table[labels].div(1.1**objectives, axis=0)
    figure, [[axes]] = panels(1, 1, 4.5, 3)
    for label, marker in zip(labels, "os^", strict=True):
        axes.plot(objectives, table[label], marker=marker, color=results.colour(label), label=label)
    axes.set(xlabel="objectives", ylabel="mean share of the box up to 1.1", xticks=objectives, ylim=(0, 1))
    axes.legend()
    yield Exhibit(
        "scalarising", "Figure 2: MOEA/D's hypervolume on DTLZ3 with each scalarising function.", figure, table
    )


def parameter_sampling(results: "Results") -> Iterator[Exhibit]:
    """The labels hold the values: thresholds-ALPHA-EPSILON and record-SIZE."""
    import pandas as pd

    def quartiles(kind: str, *names: str) -> pd.DataFrame:
        rows = [
            (
                *map(float, label.split("-")[1:]),
                *scores_by_seed(results, "Delta2", "MOMBI-II", label).quantile([0.25, 0.5, 0.75]),
            )
            for label in results.problems
            if label.startswith(f"{kind}-")
        ]
        return pd.DataFrame(rows, columns=[*names, "lower quartile", "median", "upper quartile"])

    def draw(axes: Any, rows: pd.DataFrame, name: str, **options: Any) -> None:
        bars = [rows["median"] - rows["lower quartile"], rows["upper quartile"] - rows["median"]]
        axes.errorbar(rows[name], rows["median"], bars, capsize=2, markersize=5, linewidth=1, **options)
        axes.set(xscale="log", ylabel="median Δ2")
        axes.set_xticks(rows[name], [f"{value:g}" for value in rows[name]])
        axes.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)

    where = "MOMBI-II on DTLZ1 with five objectives, with bars between the quartiles"
    if len(table := quartiles("thresholds", "alpha", "epsilon")):
        figure, [[axes]] = panels(1, 1, 4.5, 2.6)
        for (epsilon, rows), marker in zip(table.groupby("epsilon"), "os^", strict=False):
            draw(axes, rows, "alpha", marker=marker, fillstyle="none", label=f"ε = {epsilon:g}")
        axes.set_xlabel("α")
        axes.legend()
        yield Exhibit("thresholds", f"Figure 3a: {where}, by its two thresholds.", figure, table)
    if len(table := quartiles("record", "record")):
        figure, [[axes]] = panels(1, 1, 4.5, 2.6)
        draw(axes, table, "record", marker="o")
        axes.set_xlabel("record size, in generations")
        yield Exhibit("record-size", f"Figure 3b: {where}, by the size of its record.", figure, table)


def relations(published: "DataFrame", comparisons: "DataFrame") -> "DataFrame":
    """For each ordered pair that was compared, whether the first outperforms the other in the paper, and here."""
    import pandas as pd

    verdicts = {}
    for row in comparisons.itertuples():
        if row.verdict != "untested":
            verdicts[row.problem, row.algorithm, row.other] = row.verdict == "win"
            verdicts[row.problem, row.other, row.algorithm] = row.verdict == "loss"
    rows = []
    for problem, own in published.groupby("problem", sort=False):
        beaten = dict(zip(own["algorithm"], own["outperforms"].fillna("").str.split(), strict=True))
        rows += [
            (problem, one, other, other in beaten[one], verdicts[problem, one, other])
            for one, other in itertools.permutations(beaten, 2)
            if (problem, one, other) in verdicts
        ]
    return pd.DataFrame(rows, columns=[*_PAIR, "published", "ours"])


def outperformance(results: "Results") -> Iterator[Exhibit]:
    import pandas as pd

    published = pd.read_csv(FOLDER / "mombi2-outperformance.csv")
    if not published["problem"].isin(results.problems).any():
        return
    test = results.table("Delta2", test="rank-sum-one-tailed", correction="bonferroni", alpha=0.05)
    pairs = relations(published, test.comparisons)
    method = "by the one-tailed rank-sum test on Δ2 at 0.05, with Bonferroni's correction over a problem's pairs"
    if pairs.empty:
        caption = f"The outperformance relations of tables 2 and 3 are {method}. These seeds are too few for that test."
        yield Exhibit("outperformance", caption, table=published[published["problem"].isin(results.problems)])
        return
    shares = 100 * pairs.groupby("algorithm", sort=False)[["published", "ours"]].mean()
    figure, [[axes]] = panels(1, 1, 5.5, 2.6)
    for name, offset, colour in (("published", -0.2, GREY), ("ours", 0.2, "#0072B2")):
        bars = axes.bar(np.arange(len(shares)) + offset, shares[name], 0.38, color=colour, label=name)
        axes.bar_label(bars, fmt="%.0f")
    axes.set_xticks(range(len(shares)), shares.index)
    axes.set(ylabel="comparisons won, %", ylim=(0, 108))
    figure.legend(loc="outside lower center", ncols=2)
    yield Exhibit(
        "outperformance",
        f"Section 5.4: how often each algorithm outperforms another on the problems that were run, {method}.",
        figure,
        shares.add_suffix(", %").reset_index(),
    )
    yield _pair_by_pair(pairs)


def _pair_by_pair(pairs: "DataFrame") -> Exhibit:
    import pandas as pd

    rows = [
        (*key, " ".join(own["other"][own["published"]]), " ".join(own["other"][own["ours"]]))
        for key, own in pairs.groupby(["problem", "algorithm"], sort=False)
    ]
    printed = pairs[pairs["published"]]
    opposite = len(printed.merge(pairs[pairs["ours"]], left_on=_PAIR, right_on=["problem", "other", "algorithm"]))
    return Exhibit(
        "outperformance-relations",
        f"Tables 2 and 3: which algorithms each one outperforms. Of {len(printed)} published relations, "
        f"{printed['ours'].sum()} hold here and {opposite} are reversed; the rest are not significant here.",
        table=pd.DataFrame(rows, columns=["problem", "algorithm", "published", "ours"]),
    )


def exhibits(results: "Results") -> Iterator[Exhibit]:
    yield from scalarising_functions(results)
    yield from parameter_sampling(results)
    yield from outperformance(results)


@register_study(
    "mombi2",
    aliases=["MOMBI-II"],
    display="MOMBI-II",
    source=SOURCE,
    tags=["r2", "many-objectives"],
    departures=[READ_WITH_TABLES],
    checked_against=["The paper's tables 2 and 3, cell by cell, and their outperformance relations."],
)
def study() -> Study:
    """The MOMBI-II paper's tables 2 and 3.

    It also gives their outperformance relations, figure 2 on scalarising, and figure 3 on the parameters.
    """
    return Study(FOLDER / "mombi2.yaml", FOLDER / "mombi2.csv", exhibits)
