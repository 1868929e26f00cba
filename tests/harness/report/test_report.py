"""Statistics against SciPy, and the report's files."""

import itertools
import re

import numpy as np
import pandas as pd
import psutil
import pytest
from scipy import stats

import moosweep
from moosweep._analysis import significance
from moosweep._analysis.statistics import Settings
from moosweep._report.figures.attainment_plots import attained_share
from moosweep._report.figures.gallery import Gallery
from moosweep._report.figures.rendering import Renderer
from moosweep._report.figures.score_plots import TARGETS, target_shares
from moosweep._report.pages.scorecard import tolerance
from support import cli, sweep

pytestmark = pytest.mark.usefixtures("ray_here")
LABELS = ["nsga2", "<script>alert(1)</script>", "=1+$x_$|%"]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    algorithms = [
        {"name": name, "label": label, "params": {"population": 12}}
        for name, label in zip(("nsga2", "ibea", "random"), LABELS, strict=True)
    ]
    problems = [
        "zdt1",
        {"name": "dtlz2", "label": "../up", "seeds": 6},
        {"name": "dtlz2", "label": "five", "params": {"objectives": 5}},
    ]
    indicators = ["igd", {"name": "hv", "params": {}}]
    return sweep(
        tmp_path_factory.mktemp("report"),
        algorithms=algorithms,
        problems=problems,
        indicators=indicators,
        seeds=10,
        evaluations=1200,
    )


def exact_p(a, b):
    """SciPy's exact method takes no ties, so those go through every permutation."""
    pooled = np.concatenate([a, b])
    if len(set(pooled)) == len(pooled):
        return stats.mannwhitneyu(a, b, method="exact").pvalue
    ranks = np.split(stats.rankdata(pooled), [len(a)])
    return stats.permutation_test(ranks, lambda x, y, axis: x.sum(axis), n_resamples=np.inf).pvalue


def sample(results, indicator, problem, algorithm):
    return (
        results.scores()
        .query("indicator == @indicator and problem == @problem and algorithm == @algorithm")["value"]
        .to_numpy()
    )


@pytest.mark.parametrize(
    "indicator", ["igd", pytest.param("hv", marks=[pytest.mark.slow, pytest.mark.exhaustive])]
)  # hv has ties
def test_p_values_and_effects_agree_with_scipy(results, indicator):
    sign = 1 if indicator == "hv" else -1
    table = results.table(indicator)
    assert len(table.comparisons) == 9
    for row in table.comparisons.itertuples():
        a, b = (sign * sample(results, indicator, row.problem, label) for label in (row.algorithm, row.other))
        assert row.p == pytest.approx(exact_p(a, b))
        assert row.a12 == pytest.approx(stats.mannwhitneyu(a, b).statistic / (len(a) * len(b)))
        assert row.verdict == ("tie" if row.p_adjusted >= 0.05 else "win" if row.a12 > 0.5 else "loss")
    for row in table.summary.itertuples():
        values = sample(results, indicator, row.problem, row.algorithm)
        assert (row.median, row.iqr, row.mean, row.sd) == pytest.approx(
            (np.median(values), stats.iqr(values), values.mean(), values.std(ddof=1))
        )


def test_the_papers_tests_against_a_baseline(results):
    table = results.table("igd", baseline="nsga2", test="t-one-tailed", correction="bonferroni", summary="mean")
    assert set(table.comparisons["other"]) == {"nsga2"}
    for row in table.comparisons.itertuples():
        a, b = (sample(results, "igd", row.problem, label) for label in (row.algorithm, row.other))
        p = stats.ttest_ind(a, b, equal_var=False, alternative="less" if a.mean() < b.mean() else "greater").pvalue
        assert (row.p, row.p_adjusted) == pytest.approx((p, min(2 * p, 1)))


def test_friedman(results):
    table = results.table("igd")
    medians = np.array(
        [[np.median(sample(results, "igd", problem, label)) for label in LABELS] for problem in results.problems]
    )
    assert table.friedman_p == pytest.approx(stats.friedmanchisquare(*medians.T).pvalue)
    np.testing.assert_allclose(table.ranks["mean_rank"], stats.rankdata(medians, axis=1).mean(axis=0))
    assert table.critical_difference == pytest.approx(
        2.343 * (3 * 4 / (6 * 3)) ** 0.5, rel=1e-3
    )  # Demšar's q for three
    assert table.ranks["wins"].sum() == table.ranks["losses"].sum() > 0


def test_holm():
    np.testing.assert_allclose(
        significance.adjusted(np.array([0.01, 0.04, 0.03, 0.005]), "holm"), [0.03, 0.06, 0.06, 0.02]
    )


def test_no_score_ranks_last():
    a, b = np.array([np.nan] * 9 + [0.0]), np.arange(1.0, 11)
    assert significance.a12(a, b) == pytest.approx(0.1)
    assert significance.p_values([(a, b)], "rank-sum")[0] == pytest.approx(exact_p([99] * 9 + [0], b))


def test_too_few_seeds_are_said(tmp_path):
    table = sweep(tmp_path, algorithms=["nsga2", "random"], evaluations=2000).table()
    assert table.comparisons["verdict"].tolist() == ["untested"] and "too few seeds" in str(table)


def test_targets_and_attainment():
    rows = [("a", "p", "1", 10, 1.0), ("a", "p", "1", 20, 0.0), ("b", "p", "2", 10, 1.0), ("b", "p", "2", 20, 0.05)]
    shares = target_shares(
        pd.DataFrame(rows, columns=["algorithm", "problem", "run_id", "evaluations", "value"]), False
    )
    assert shares["a"][1].tolist() == [1 / 13, 1] and shares["b"][1][-1] == (TARGETS >= 0.05).mean()
    sets = [np.random.default_rng(seed).random((5, 2)) for seed in range(4)]
    axis = np.linspace(0, 1, 9)
    expected = [np.mean([([x, y] >= F).all(axis=1).any() for F in sets]) for y, x in itertools.product(axis, axis)]
    assert attained_share(sets, np.ones(2), axis, axis).ravel().tolist() == expected


@pytest.mark.slow
def test_the_report_and_its_files(results):
    folder = results._analysis.location.path / "report"
    assert "By igd" in cli("report", folder.parent).stdout
    page = (folder / "index.html").read_text()
    assert "<script" not in page and "&lt;script&gt;" in page and not re.search(r'(src|href)="(https?:)?//', page)
    for link in re.findall(r'href="((?:figures|tables)/[^"]+)"', page):
        assert (folder / link).stat().st_size
    kinds = {path.stem.partition("-")[0] for path in (folder / "figures").glob("*.pdf")}
    assert kinds == {"boxes", "convergence", "targets", "fronts", "attainment", "differences", "ranks", "times"}
    assert (folder / "tables" / "igd.tex").read_text() == results.table("igd").to_latex()
    assert pd.read_csv(folder / "tables" / "igd.csv")["algorithm"].unique().tolist() == [*LABELS[:2], "'" + LABELS[2]]
    lines = results.table("igd").to_markdown().splitlines()
    assert {len(re.findall(r"(?<!\\)\|", line)) for line in lines[:5]} == {5} and "<" not in lines[0]


@pytest.mark.slow
def test_a_child_draws_what_this_process_does_and_its_death_is_reported(results):
    gallery, drawn = Gallery(results._analysis, Settings()), []
    for children in (0, 1):
        with Renderer(children) as renderer:
            renderer.render(gallery.drawing("fronts", "../up"), drawn.append).result()
            if children:
                [child] = [one for one in psutil.Process().children() if "rendering.serve" in one.cmdline()[-1]]
                child.kill()
                with pytest.raises(OSError, match="could not write the figures"):
                    renderer.render(gallery.drawing("times"), drawn.append).result()
    assert drawn[0].files[0] == drawn[1].files[0] and drawn[1].files[1].startswith(b"%PDF")


def test_an_algorithm_keeps_its_colour(results):
    whole = results.figure("convergence", "zdt1", indicator="igd")
    part = results.figure("convergence", "five", indicator="igd", algorithms=LABELS[2:])
    assert whole.axes[0].lines[2].get_color() == part.axes[0].lines[0].get_color() == results.colour(LABELS[2])
    with pytest.raises(moosweep.InputError, match="did you mean 'zdt1'"):
        results.figure("fronts", "zdt2")


def test_a_report_before_any_run_has_finished(results, tmp_path):
    (tmp_path / "moosweep.json").write_bytes(results._analysis.location.read("moosweep.json"))
    moosweep.load(tmp_path).report()
    assert "78 are missing" in (tmp_path / "report" / "index.html").read_text()


def test_the_rule_for_a_match():
    assert tolerance("0.99285", 4.1e-4, "mean") == pytest.approx(0.0099285)
    assert tolerance("5.0E-5", 1e-5, "mean") == 1e-5 and tolerance("0.0002", 2e-5, "mean") == pytest.approx(1e-4)
    assert tolerance("0.0584", 0.342, "median") == pytest.approx(0.03 * 0.0584)


@pytest.mark.slow
def test_reproduce(tmp_path):
    done = cli("reproduce", "r2-ibea", "--out", tmp_path, "--seeds", 1, "--problems", "zdt4", "--no-tracking")
    card = pd.read_csv(tmp_path / "reproduction" / "scorecard.csv")
    ran = card[card["verdict"] != "not run"]
    assert len(card) == 275 and len(ran) == 25 and "match or better" in done.stdout
    gap = (ran["ours"] - ran["published"]) * np.where(ran["indicator"] == "HVR", 1, -1)
    assert (
        ran["verdict"].tolist()
        == np.where(gap.abs() <= ran["tolerance"], "matches", np.where(gap > 0, "better", "worse")).tolist()
    )
    assert (tmp_path / "reproduction" / "figures" / "reference-point-zdt4.pdf").exists()
