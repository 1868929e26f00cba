"""The headline results of the papers, at the studies' own settings."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import moosweep
import moosweep_algorithms
from moosweep._contracts.indicator import score
from moosweep._solve import prepare
from moosweep._sweep.planner import plan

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


@pytest.mark.parametrize(("algorithm", "problem", "mean"), published("r2-ibea", "R2-IBEA", "HVR", ["II", "III"]))
def test_r2_ibea_hypervolume_ratio(algorithm, problem, mean):
    assert median_score("r2-ibea", algorithm, problem, 20) >= mean - 0.01


@pytest.mark.parametrize(
    ("algorithm", "problem", "median"),
    [cell for name in ("MOMBI-II", "NSGA-III") for cell in published("mombi2", name, "Delta2", ["2"])],
)
def test_delta_2_is_within_five_percent(algorithm, problem, median):
    assert median_score("mombi2", algorithm, problem, 9) == pytest.approx(median, rel=0.05)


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
