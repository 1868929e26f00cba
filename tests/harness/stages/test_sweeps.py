"""Sweeps from Python, on one Ray."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import moosweep
from moosweep._core.geometry import nondominated
from support import ROOT, cli, sweep, write

pytestmark = pytest.mark.usefixtures("ray_here")


def small(name, **params):
    return {"name": name, "params": {"population": 12, **params}}


def files(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("*/*.parquet")}


def test_stored_runs_open_in_pandas_and_equal_solve(tmp_path):
    results = sweep(
        tmp_path,
        algorithms=[small("nsga2"), {**small("moead"), "label": "MOEA/D"}],
        indicators=["igd", "hv"],
        evaluations=1001,
    )
    problem = moosweep.problem("zdt1")
    runs = pd.read_parquet(tmp_path / "runs")
    scores = pd.read_parquet(tmp_path / "scores")
    assert len(runs) == 6 and len(scores) == 6 * 2 * 10 and set(runs["evaluations"]) == {1001}
    for row in runs.itertuples():
        alone = moosweep.solve(
            moosweep.algorithm(row.algorithm, population=12), problem, evaluations=1001, seed=row.seed
        )
        assert np.array_equal(np.stack(row.F), alone.F) and np.array_equal(np.stack(row.X), alone.X)
        final = results.scores().set_index(["run_id", "indicator"])["value"]
        assert final[row.run_id, "igd"] == moosweep.indicator("igd")(row.F, problem.front())
    assert results.method("hv", "zdt1") | {"params": 0} == {
        "indicator": "hv",
        "params": 0,
        "front": "an even sample of the true front",
        "scaling": "ideal to 0, nadir to 1",
        "ideal": [0, 0],
        "nadir": [1, 1],
        "reference": 1.1,
    }


def test_a_rerun_does_only_what_is_missing(tmp_path):
    first = sweep(tmp_path).runs()
    before = files(tmp_path)
    relabelled = sweep(tmp_path, algorithms=[{**small("nsga2"), "label": "mine"}])
    assert files(tmp_path) == before and set(relabelled.scores()["algorithm"]) == {"mine"}
    keys = {"algorithms": [small("nsga2"), small("ibea")], "seeds": 4, "indicators": ["igd", "epsilon"]}
    grown = sweep(tmp_path, **keys)
    assert (
        grown.runs()["seconds"][:3].tolist() == first["seconds"].tolist()
        and len(pd.read_parquet(tmp_path / "runs")) == 8
    )
    pd.testing.assert_frame_equal(
        grown.scores(checkpoints=True), sweep(tmp_path / "fresh", **keys).scores(checkpoints=True)
    )
    assert len(sweep(tmp_path, seeds=[2]).scores()) == 1


def test_a_changed_indicator_under_the_same_label_is_scored_again(tmp_path):
    sweep(tmp_path, indicators=[{"name": "hv", "params": {"reference": [9, 9]}}])
    results = sweep(tmp_path, indicators=[{"name": "hv", "params": {"reference": [10, 10]}}])
    expected = [moosweep.indicator("hv", reference=[10, 10])(F) for F in results.fronts("nsga2", "zdt1").values()]
    assert results.scores()["value"].tolist() == expected


def test_a_run_shared_by_two_entries_is_made_once(tmp_path):
    results = sweep(tmp_path, problems=["zdt1", {"name": "zdt1", "label": "coarse", "front": 5}])
    assert len(pd.read_parquet(tmp_path / "runs")) == 3 and results.scores()["value"].nunique() == 6


def test_comparing_scores_follow_an_added_algorithm(tmp_path):
    keys = {"indicators": ["coverage", {"name": "r-hv", "params": {"preference": [0.3, 0.4]}}], "evaluations": 3000}
    assert (
        sweep(tmp_path, algorithms=[small("random")], **keys)
        .scores()
        .query("indicator == 'r-hv'")["value"]
        .notna()
        .all()
    )
    results = sweep(tmp_path, algorithms=[small("random"), small("nsga2")], **keys)
    scores = results.scores().set_index(["algorithm", "indicator", "seed"])["value"].sort_index()
    weak, strong = (results.fronts(label, "zdt1") for label in ("random", "nsga2"))
    assert scores["nsga2", "coverage[random]"].tolist() == [
        moosweep.indicator("coverage")(strong[s], others=[weak[s]]) for s in (1, 2, 3)
    ]
    expected = [moosweep.indicator("r-hv", preference=[0.3, 0.4])(weak[s], others=[strong[s]]) for s in (1, 2, 3)]
    np.testing.assert_array_equal(scores["random", "r-hv"], expected)
    assert np.isnan(expected).any() and "unscored" in str(results.table("r-hv"))
    assert not pd.read_parquet(tmp_path / "scores").duplicated(["run_id", "indicator", "evaluations"]).any()


def test_a_real_problem_in_its_own_signs_against_the_union(tmp_path):
    problem = moosweep.Problem(
        lambda x: [x[0], x[0] ** 2 + x[1]],
        [0, 0],
        [1, 1],
        ["gain", "cost"],
        vectorised=False,
        maximise=["gain"],
        constraints=lambda x: [0.2 - x[1]],
    )
    for seeds in (2, 4):
        results = sweep(
            tmp_path,
            problems=[{"name": problem, "label": "mine"}],
            seeds=seeds,
            indicators=["igd", {"name": "hv", "params": {"reference": [0, 2]}}],
        )
        runs = results.runs(fronts=True)
        union = np.unique(np.vstack(runs["F"]), axis=0)
        union = union[nondominated(union * [-1, 1])]
        assert sorted(map(tuple, results.reference_front("mine"))) == sorted(map(tuple, union))
        for name, params in (("igd", {}), ("hv", {"reference": [0, 2]})):
            expected = [moosweep.indicator(name, **params)(F, union, maximise=[True, False]) for F in runs["F"]]
            np.testing.assert_allclose(results.scores().query("indicator == @name")["value"], expected)
    assert np.vstack(runs["X"])[:, 1].min() >= 0.2 and union.min() >= 0 and "union" in results.notices()[0]


def test_a_run_with_nothing_feasible_is_reported(tmp_path):
    results = sweep(tmp_path, problems=[moosweep.Problem(lambda X: X, [0, 0], [1, 1], 2, constraints=lambda X: X + 1)])
    assert results.status()["infeasible"].tolist() == [3] and results.scores()["value"].isna().all()
    assert any("no feasible solution" in notice for notice in results.notices())


def test_a_front_and_weights_from_files_beside_the_sweep(tmp_path):
    write(tmp_path / "front.csv", "f1;f2\n0;1\n0,5;0,5\n1;0\n")
    write(tmp_path / "weights.txt", "0.2 0.8\n0.9 0.1\n")
    path = write(
        tmp_path / "sweep.yaml",
        (
            "algorithms: [{name: r2-emoa, params: {weights: weights.txt}}]\nproblems: [{name: zdt1, front: "
            "front.csv}]\nindicators: [igd]\nseeds: 1\nevaluations: 99\n"
        ),
    )
    alone = moosweep.solve(
        moosweep.algorithm("r2-emoa", weights=[[0.2, 0.8], [0.9, 0.1]]), moosweep.problem("zdt1"), evaluations=99
    )
    assert moosweep.run(path, tmp_path / "out", tracking=False).scores()["value"][0] == moosweep.indicator("igd")(
        alone.F, [[0, 1], [0.5, 0.5], [1, 0]]
    )


def test_the_stopping_rule_in_a_sweep(tmp_path):
    results = sweep(tmp_path, stop={"indicator": "igd", "window": 5, "threshold": 0.02}, evaluations=10_000, seeds=1)
    alone = moosweep.solve(
        moosweep.algorithm("nsga2", population=12),
        moosweep.problem("zdt1"),
        evaluations=10_000,
        stop=moosweep.Stop(moosweep.indicator("igd"), 5, 0.02),
    )
    assert results.runs()["evaluations"][0] == alone.evaluations < 10_000


def test_failures_are_recorded_and_the_rest_go_on(tmp_path):
    @dataclass(frozen=True)
    class Lazy(moosweep.Algorithm):
        def search(self, run):
            X = run.sample(5)
            yield X, run.evaluate(X)

    def fragile(F):
        raise KeyError("oops")

    results = sweep(tmp_path, algorithms=[small("nsga2"), Lazy()], indicators=["igd", fragile])
    assert set(results.failures()["cause"]) == {
        "the algorithm spent 5 evaluations of a budget of 240",
        "KeyError: 'oops'",
    }
    assert results.status()[["done", "failed"]].to_numpy().tolist() == [[3, 0], [0, 3]] and len(results.scores()) == 3
    assert "3 failed" in str(results.table())


def test_live_objects_rerun_only_when_their_code_changes(tmp_path):
    def run(shift):
        @moosweep.register_problem("live")
        def live():
            return moosweep.Problem(lambda X: np.column_stack([X[:, 0], (X[:, 0] - shift) ** 2]), [0], [1], 2)

        return sweep(tmp_path, problems=["live"]).runs()["run_id"].tolist()

    assert run(1) == run(1) != run(2)
    assert len(pd.read_parquet(tmp_path / "runs")) == 6


def test_a_plugin_file_of_any_name_with_its_neighbours(tmp_path):
    folder = tmp_path / "my folder"
    write(
        folder / "problems.py",
        """
        import moosweep
        from shapes import curve

        @moosweep.register_problem("curve")
        def make():
            def evaluate(X):
                import late
                return curve(X) * late.SCALE
            return moosweep.Problem(evaluate, [0], [1], 2)
    """,
    )
    write(folder / "late.py", "SCALE = 1\n")
    path = write(
        folder / "sweep.yaml",
        "plugins: [problems.py]\nalgorithms: [nsga2]\nproblems: [curve, zdt1]\nseeds: 2\nevaluations: 200\n",
    )
    for total in (1, 2):
        write(folder / "shapes.py", f"import numpy as np\ndef curve(X): return np.hstack([X, {total} - X])\n")
        results = moosweep.run(path, tmp_path / "out", tracking=False)
        np.testing.assert_allclose(np.vstack(list(results.fronts("nsga2", "curve").values())).sum(axis=1), total)
        assert len(results.runs()) == 4
    assert len(pd.read_parquet(tmp_path / "out" / "runs")) == 6
    assert "2 runs from earlier versions" in cli("status", tmp_path / "out").stdout


@pytest.mark.slow
def test_the_example_plugin_file(tmp_path):
    assert "0 failed" in cli("check", ROOT / "examples" / "my_search.py").stdout
    results = moosweep.run(ROOT / "examples" / "my_search.yaml", tmp_path, tracking=False)
    assert results.status()["done"].sum() == 36 and results.scores()["value"].notna().sum() == 72
    assert len([name for name in results.prepared("bibea")["ensemble"]["curves"] if name.startswith("error/")]) == 16


@pytest.mark.slow
def test_the_truss_example(tmp_path):
    results = moosweep.run(ROOT / "examples" / "truss.yaml", tmp_path, tracking=False)
    volume, stress = results.reference_front("truss").T
    # With both bars equally stressed at a height of 2, volume times stress is 400, the least possible.
    assert stress.max() <= 1e5 and 400 - 1e-9 <= (volume * stress).min() < 401
    assert len(results.notices()) == 1 and results.failures().empty


@pytest.mark.slow
def test_replay(tmp_path):
    run = sweep(tmp_path, algorithms=[small("r2-ibea")]).runs()["run_id"][1]
    assert "seed 2 gave the stored numbers" in cli("replay", tmp_path, run[:8]).stdout
    [prepared] = (tmp_path / "prepared").iterdir()
    record = json.loads(prepared.read_text())
    record["result"]["vectors"] = record["result"]["vectors"][:2]
    prepared.write_text(json.dumps(record))
    assert "differ" in cli("replay", tmp_path, run, status=1).stdout
    assert "no run" in cli("replay", tmp_path, "zzz", status=2).stderr


@pytest.mark.slow
def test_pymoo_in_one_table(tmp_path):
    from pymoo.algorithms.moo.sms import SMSEMOA
    from pymoo.problems import get_problem

    algorithms = [small("nsga2"), small("pymoo:nsga2"), small("pymoo:NSGA-III"), SMSEMOA(pop_size=12)]
    keys = {
        "algorithms": algorithms,
        "problems": ["zdt1", "pymoo:bnh", get_problem("tnk")],
        "seeds": 2,
        "evaluations": 250,
    }
    results = sweep(tmp_path, **keys)
    assert results.failures().empty and set(results.runs()["evaluations"]) == {250} and len(results.scores()) == 24
    alone = moosweep.solve(
        moosweep.algorithm("pymoo:nsga2", population=12), moosweep.problem("pymoo:bnh"), evaluations=250, seed=2
    )
    assert np.array_equal(results.fronts("pymoo:nsga2", "pymoo:bnh")[2], alone.F)
    assert (get_problem("bnh").evaluate(alone.X)[1] <= 0).all()
    sweep(tmp_path, **keys)
    assert len(pd.read_parquet(tmp_path / "runs")) == 24
