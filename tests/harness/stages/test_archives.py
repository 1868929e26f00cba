"""Archives, runtimes and parameters for the whole sweep."""

import json

import moocore
import numpy as np
import pandas as pd
import pytest

import moosweep
from moosweep._stages.replay import replay
from moosweep._store.completeness import gaps
from moosweep._sweep.planner import plan
from samples import command
from support import on_sphere, opened, sweep, write

SIZES = [{"name": "nsga2", "grid": {"population": [8, 40]}}]


def planned(**keys):
    return plan({"algorithms": SIZES, "problems": ["zdt1"], "evaluations": 400} | keys)


def test_an_archive_is_in_the_id_and_makes_sets_of_one_size():
    plans = [planned(), planned(archive=False), planned(archive=True), planned(archive=50)]
    plans.append(planned(archive=True, problems=[{"name": "zdt1", "archive": "50"}]))
    ids = [own.cells[0].id for own in plans]
    assert [ids.index(own) for own in ids] == [0, 0, 2, 3, 3]
    assert [bool(own.notices) for own in plans] == [True, True, False, False, False]


def test_an_archive_that_cannot_be_held_or_scored_is_refused(monkeypatch):
    with pytest.raises(moosweep.InputError, match="would take hours; use hv-approx, or give archive a size"):
        planned(archive=True, evaluations=30_000, problems=[{"name": "dtlz2", "params": {"objectives": 8}}])
    monkeypatch.setenv("MOOSWEEP_MEMORY_GB", "1")
    with pytest.raises(moosweep.InputError, match="an archive may have to keep them all"):
        planned(archive=100, evaluations=10**7)


@pytest.mark.parametrize(("objectives", "divisions"), [(2, 99), (3, 12), (5, 4), (10, 2)])
def test_the_reference_point_from_the_size_of_the_set(objectives, divisions):
    F, front = on_sphere(np.random.default_rng(0), 100, objectives)[: 100 if objectives < 9 else 12], np.eye(objectives)
    expected = moocore.hypervolume(F, ref=np.full(objectives, 1 + 1 / divisions))
    assert moosweep.indicator("hv", set_size=100)(F, front) == pytest.approx(expected, rel=1e-12)
    assert len(F) < 100 or moosweep.indicator("hv", set_size="auto")(F, front) == pytest.approx(expected, rel=1e-12)


def test_a_sweep_gives_all_sets_on_a_problem_one_reference_point():
    def measure(size, **keys):
        return planned(indicators=[{"name": "hv", "params": {"set_size": size}}], **keys).cases[0].measures[0]

    assert measure("auto").id == measure(40).id == measure("auto", archive=True).id != measure(None).id
    assert measure("auto", archive=25).id == measure(25).id


def test_scored_files_share_one_reference_point(tmp_path):
    file = write(tmp_path / "sets.dat", "0.5 0.5\n\n0 1\n0.5 0.5\n1 0\n")
    settings = ["--param", "set_size=auto", "--param", "ideal=0,0", "--param", "nadir=1,1", "--blank", "split"]
    rows = json.loads(command("score", file, "--indicator", "hv", "--json", *settings).stdout)
    assert [row["value"] for row in rows] == [1, 1.5]  # at (1.5, 1.5), since three points have H = 2


def test_parameters_for_the_whole_sweep_give_way_to_an_entrys_and_a_problems():
    checked = planned(
        algorithms=["nsga2", "ibea", "random", {"name": "moead", "params": {"Population": 30}}, *SIZES],
        algorithm_params={"population": 20, "ibea": {"population": 24}},
        indicators=["igd", "hv", {"name": "gd", "params": {"normalise": False}}],
        indicator_params={"normalise": True},
        problems=["zdt1", {"name": "zdt2", "algorithm_params": {"random": {"population": 5}}}],
    )
    assert [cell.algorithm.population for cell in checked.cells] == [20, 24, 20, 30, 8, 40, 20, 24, 5, 30, 8, 40]
    assert [own.identity.params.get("normalise") for own in checked.cases[1].measures] == [True, None, False]
    for keys, words in (({"populaton": 3}, "did you mean 'population'"), ({"tournament": 0}, "params.tournament: ")):
        with pytest.raises(moosweep.InputError, match=words):
            planned(algorithm_params=keys)


def test_runtimes_are_the_first_evaluations_within_each_target(tmp_path, ray_here):
    def evaluate(X):
        return np.column_stack([X[:, 0], X[:, 0] - 1 - X[:, 1]])

    front, seen = np.column_stack([np.linspace(0, 1, 11), np.linspace(-1, 0, 11)]), []
    problem = moosweep.Problem(evaluate, [0, 0], [1, 1], 2, maximise=["f2"], front=front)
    watched = moosweep.Problem(lambda X: seen.append(evaluate(X)) or seen[-1], [0, 0], [1, 1], 2, maximise=["f2"])
    alone = moosweep.solve(moosweep.algorithm("nsga2", population=12), watched, evaluations=240, seed=2, archive=5)
    scaled = np.vstack(seen) * [1, -1]

    def check(results, whole):
        volumes = np.array([moocore.hypervolume(scaled[:n], ref=[1, 1]) for n in range(1, 241)])
        gap = whole - volumes + np.minimum.accumulate(np.maximum(scaled[:, 1] - 1, 0))
        rows = results.runtimes(per_run=True)
        own = rows[rows["seed"] == 2]
        assert list(own["evaluations"]) == [1 + (gap <= t).argmax() if gap[-1] <= t else np.inf for t in own["target"]]
        by_target = rows.assign(hit=np.isfinite(rows["evaluations"]), spent=rows["evaluations"].clip(upper=240))
        sums = by_target.groupby("target", sort=False)[["spent", "hit"]].sum()
        np.testing.assert_allclose(results.runtimes("mine")["expected_runtime"], sums["spent"] / sums["hit"])

    results = sweep(tmp_path, problems=[{"name": problem, "label": "mine"}], archive=5)
    assert (results.fronts("nsga2", "mine")[2] == alone.F).all() and set(results.scores()["indicator"]) == {"igd"}
    check(results, 0.45)
    coarse = sweep(tmp_path, problems=[{"name": problem, "label": "mine", "front": front[::5]}], archive=5)
    check(coarse, 0.25)
    assert len(pd.read_parquet(tmp_path / "runs")) == 3 and not gaps(opened(tmp_path).view, 0)
    assert len(coarse.figure("runtimes").axes[0].lines) == 1


def test_runtimes_against_a_union_and_with_nothing_feasible(tmp_path, ray_here):
    problems = [
        {"name": "zdt1", "front": "union"},
        {"name": "zdt2", "archive": False},
        {"name": "mw1", "evaluations": 12},
    ]
    results = sweep(tmp_path, problems=problems, archive=True)
    found = results.runtimes().groupby("problem")["successes"].max()
    assert found.to_dict() == {"zdt1": 3, "mw1": 0} and results.failures().empty
    assert replay(opened(tmp_path).view, results.runs()["run_id"][0], None).same
    with pytest.raises(moosweep.InputError, match="none on zdt2"):
        results.runtimes("zdt2")
