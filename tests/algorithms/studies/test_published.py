"""The headline results of the papers, at the studies' own settings."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import moosweep
import moosweep_algorithms
from moosweep._core.indicator import score
from moosweep._report.pages.scorecard import can_hardly_fail, headline, tally
from moosweep._solve import prepare
from moosweep._sweep.planner import plan
from moosweep_algorithms._studies.mombi2 import relations
from moosweep_algorithms._studies.r2_optima import best_shifts, pieces_of, shifted_contribution
from moosweep_algorithms._studies.r_metric_courses import settled_at
from support import cli, sampled

STUDIES = Path(moosweep_algorithms.__file__).parent / "_studies"


def published(study, algorithm, indicator, tables):
    cells = pd.read_csv(STUDIES / f"{study}.csv", dtype={"table": str})
    cells = cells[(cells["algorithm"] == algorithm) & (cells["indicator"] == indicator) & cells["table"].isin(tables)]
    return list(zip(cells["algorithm"], cells["problem"], cells["value"], strict=True))


def median_score(study, algorithm, problem, seeds):
    [cell] = [
        cell for cell in plan(STUDIES / f"{study}.yaml").cells if (cell.label, cell.case.label) == (algorithm, problem)
    ]
    case = cell.case
    front = case.front.load(case.problem)
    sets = [
        moosweep.solve(cell.algorithm, case.problem, evaluations=cell.budget, seed=seed).F
        for seed in range(1, seeds + 1)
    ]
    return np.median([score(case.measures[0].indicator, F, front) for F in sets])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "problem", "mean"), sampled(published("r2-ibea", "R2-IBEA", "HVR", ["II", "III"]), 3)
)
def test_r2_ibea_hypervolume_ratio(algorithm, problem, mean):
    assert median_score("r2-ibea", algorithm, problem, 20) >= mean - 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "problem", "median"),
    sampled([cell for name in ("MOMBI-II", "NSGA-III") for cell in published("mombi2", name, "Delta2", ["2"])], 5),
)
def test_delta_2_is_within_five_percent(algorithm, problem, median):
    assert median_score("mombi2", algorithm, problem, 9) == pytest.approx(median, rel=0.05)


@pytest.mark.slow
def test_training_picks_the_papers_first_three():
    problem = moosweep.problem("zdt1")
    members = prepare(moosweep.algorithm("bibea").resolve(problem).prepare(problem)["ensemble"])["members"]
    assert [member["fitness"] for member in members[:3]] == ["eps2", "hd2", "hype"]
    assert len(members) == 8 and all((member["alpha"] > 0) == (member["error"] < 0.5) for member in members)


@pytest.mark.parametrize("study", ["r2-ibea", "bibea", "mombi2", "r-metric"])
def test_every_published_cell_has_runs_in_its_study(study):
    checked = plan(STUDIES / f"{study}.yaml")
    cells = pd.read_csv(STUDIES / f"{study}.csv")
    planned = {
        (cell.label, cell.case.label, measure.label): len(cell.seeds)
        for cell in checked.cells
        for measure in cell.case.measures
    }
    for row in cells[cells["table"] != "VIII"].itertuples():  # that one is computed from the fronts
        assert planned[row.algorithm, row.problem, row.indicator] == row.runs


def test_a_shown_study_can_be_planned_from_any_folder(tmp_path):
    copy = tmp_path / "mine.yaml"
    copy.write_bytes((STUDIES / "r-metric.yaml").read_bytes())
    assert {cell.budget for cell in plan(copy).cells if cell.case.label.startswith("zdt")} == {40_000}


def test_the_scorecard_leads_with_matches_and_counts_the_easy_cells_apart():
    card = pd.DataFrame(
        [
            ("I", "mean", "0", np.nan, "matches"),
            ("I", "mean", "0.1", 0.1, "matches"),
            ("I", "mean", "0.1", 0.09, "better"),
            ("I", "median", "0.1", 5.0, "worse"),  # held to 3%, whatever its deviation
            ("II", "mean", "1E-3", np.nan, "matches"),
            ("II", "mean", "0", 0.0, "not run"),
        ],
        columns=["table", "statistic", "published", "sd", "verdict"],
    ).assign(runs=20, our_runs=20, can_hardly_fail=can_hardly_fail)
    assert card["can_hardly_fail"].tolist() == [True, True, False, False, False, True]
    first, second = headline(card)
    assert first.startswith("60.0% of the published cells that were run match: 3 of 5")
    assert "2 of 2 match" in second and "1 of 3 (33.3%)" in second
    assert tally(card).loc["all"].tolist() == ["60.0%", 3, 1, 1, 1, 2, "33.3%", "80.0%"]
    assert tally(card)["match"].to_dict() == {"I": "50.0%", "II": "100.0%", "all": "60.0%"}


def test_the_published_relations_give_the_shares_of_section_5_4():
    published = pd.read_csv(STUDIES / "mombi2-outperformance.csv")
    pairs = published.merge(published.rename(columns={"algorithm": "other"}), on="problem").query("algorithm < other")
    found = relations(published, pairs.assign(verdict=np.where(pairs["other"] == "R2-MOGA", "loss", "tie")))
    shares = (100 * found.groupby("algorithm")[["published", "ours"]].mean()).round(1)
    assert shares["published"].to_dict() == {
        "MOMBI-II": 96.1,
        "NSGA-III": 65.7,
        "Dp-DDE": 52.0,
        "MOMBI-ASF": 52.0,
        "R2-IBEA": 26.4,
        "R2-MOGA": 18.6,
        "MOMBI": 5.9,
    }
    assert shares.loc["R2-MOGA", "ours"] == 100 == shares["ours"].sum()


def test_the_r_metrics_fronts_follow_their_formulas():
    f1, f2 = moosweep.problem("zdt6").front("r-metric").T
    assert f1 == pytest.approx(np.arange(10_000) / 9999) and f2 == pytest.approx(1 - f1**2)
    F = moosweep.problem("dtlz7").front("r-metric")
    assert F[:, 2] == pytest.approx(3 - (F[:, :2] * (1 + np.sin(3 * np.pi * F[:, :2]))).sum(axis=1))


def test_the_thinned_front_of_dtlz3_is_as_dense_as_jmetals():
    """Table V of the BIBEA paper gives 0.01437 for runs that end in one corner. The volume is that of jMetal's file."""
    front = moosweep.problem("dtlz3").front("jmetal-thinned")
    assert len(front) == 4000
    assert moosweep.indicator("igd-jmetal")([[0, 0, 1]], front) == pytest.approx(0.01437, rel=0.01)
    assert moosweep.indicator("hv", reference=[1, 1, 1])(front) == pytest.approx(0.46416, rel=0.001)


def test_r2_draws_evenly_spaced_points_to_the_centre():
    """Section 4.2 of the R2-EMOA paper. On a linear front, the hypervolume's optimum is evenly spaced."""
    problem, x = moosweep.problem("dtlz1", objectives=2), np.linspace(0, 0.5, 10)
    points, front = np.column_stack([x, 0.5 - x]), problem.front()
    moves = best_shifts(moosweep.indicator("r2", utopia=[0, 0]), points, front) - x
    assert (moves[1:3] > 0).all() and (moves[-3:-1] < 0).all()
    hv = moosweep.indicator("hv", reference=[11, 11])
    assert best_shifts(hv, points, front) == pytest.approx(x)
    # The fifth point moves a fifth of a step, and then covers a rectangle of 1.2 by 0.8 steps.
    place = points[4] + 0.2 * (points[5] - points[4])
    assert shifted_contribution(hv, points, place) == pytest.approx(1.2 * 0.8 * x[1] ** 2)


@pytest.mark.parametrize(
    ("name", "params", "count"),
    [
        ("zdt1", {}, 1),
        ("dtlz2", {"objectives": 2}, 1),
        ("zdt3", {}, 5),
        ("dtlz7", {"objectives": 2, "upper": 2.1164}, 4),
    ],
)
def test_a_front_is_cut_at_its_gaps(name, params, count):
    assert len(pieces_of(moosweep.problem(name, **params).front(300))) == count


@pytest.mark.parametrize(("name", "window", "threshold"), [("r-igd", 10, 0.01), ("r-hv", 25, 0.1)])
def test_the_table_of_stops_agrees_with_the_stopping_rule(name, window, threshold):
    problem, indicator = moosweep.problem("zdt1"), moosweep.indicator(name, preference=[0.3, 0.4])
    algorithm, front = moosweep.algorithm("gnsga2", preference=[0.3, 0.4]), problem.front()
    whole = moosweep.solve(algorithm, problem, generations=120, checkpoints=120)
    stopped = moosweep.solve(algorithm, problem, generations=120, stop=moosweep.Stop(indicator, window, threshold))
    values = np.array([indicator(F, front) for _, F in whole.history])
    assert 100 * settled_at(values, window, threshold) == stopped.evaluations < 12_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("study", "problems", "figures", "tables"),
    [
        pytest.param(
            "r2-emoa",
            "zdt3",
            ["weight-count-disconnected", "contributions-r2", "final-populations"],
            ["gaps"],
            marks=pytest.mark.exhaustive,
        ),
        ("mombi2", "dtlz2-m3,record-1,thresholds-5-0.1", ["record-size", "thresholds"], ["outperformance"]),
        ("r-metric", "zdt1-first", ["trajectories", "populations-zdt1-first"], ["stopping"]),
    ],
)
def test_a_part_of_a_study_gives_the_exhibits_of_its_problems(tmp_path, study, problems, figures, tables):
    cli("reproduce", study, "--out", tmp_path, "--seeds", 1, "--problems", problems, "--no-tracking")
    page = (tmp_path / "reproduction" / "index.html").read_text()
    assert all(f'href="figures/{name}.pdf"' in page for name in figures)
    assert all(len(pd.read_csv(tmp_path / "reproduction" / "tables" / f"{name}.csv")) for name in tables)
    assert ("too few for that test" in page) == (study == "mombi2")
