"""Merging results folders, and pruning one."""

import itertools
import json
import shutil

import pandas as pd
import pytest

import moosweep
from moosweep._exchange.prune import Pruner
from moosweep._store.completeness import gaps
from moosweep._store.folder import Folder
from moosweep._store.locate import locate
from samples import command
from support import ROOT, assert_same_results, opened, sweep, write

pytestmark = pytest.mark.usefixtures("ray_here")
PLUGIN = """
import numpy as np

import moosweep


def evaluate(X):
    return np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]])


@moosweep.register_problem("line")
def line():
    return moosweep.Problem(evaluate, [0, 0], [1, 1], 2, front=[[0, 1], [1, 0]])


@moosweep.register_algorithm("picky")
class Picky(moosweep.Algorithm):
    def search(self, run):
        X = run.sample(run.budget)
        assert X[0, 0] < 0.5, "not this seed"
        yield X, run.evaluate(X)
"""


def nsga2(label="nsga2", population=12):
    return {"name": "nsga2", "label": label, "params": {"population": population}}


def merged(source, target, *options, status=0):
    return command("import", source, "--out", target, "--no-tracking", *options, status=status).stderr


def seeds_in(out):
    runs = moosweep.load(out).runs()
    assert pd.read_parquet(out / "runs", columns=["run_id"])["run_id"].is_unique and not gaps(opened(out).view, 0)
    return {key: list(own) for key, own in runs.groupby(["algorithm", "problem"])["seed"]}


def test_either_direction_gives_the_whole_sweep_and_doubles_nothing(tmp_path):
    keys = {"algorithms": [nsga2(), "random"], "indicators": ["igd", "coverage"], "archive": 10}
    keys["problems"] = ["zdt1", {"name": "zdt2", "front": "union"}]
    mine, theirs, whole = (tmp_path / name for name in ("mine", "theirs", "whole"))
    for out, seeds in ((mine, 3), (theirs, [3, 4, 7]), (whole, [1, 2, 3, 4, 7])):
        sweep(out, **keys, seeds=seeds)
    assert "Merged 8 runs" in merged(theirs, mine)
    merged(mine, theirs)
    before = (mine / "imports.json").read_text()
    assert "Merged 0 runs" in merged(theirs, mine) and (mine / "imports.json").read_text() == before
    sweep(mine, **keys, seeds=3)
    for out in (mine, theirs):
        assert_same_results(out, whole)
        pd.testing.assert_frame_equal(moosweep.load(out).runtimes(), moosweep.load(whole).runtimes())
    assert not (mine / "earlier").exists() and not Pruner(locate(mine)).unused()


def test_what_shares_a_label_but_not_its_settings_stays_apart(tmp_path):
    mine, theirs = tmp_path / "mine", tmp_path / "ann"
    sweep(mine, algorithms=[nsga2(), nsga2("big", 20)], problems=["zdt1", "zdt2"], seeds=1)
    problems = ["zdt1", {"name": "zdt2", "params": {"variables": 5}}]
    results = sweep(theirs, algorithms=[nsga2(population=16), nsga2("large", 20)], problems=problems, seeds=[2])
    said = merged(theirs, mine)
    assert "has other settings or code than ours, so it is nsga2 (ann)" in said and "is the same as big" in said
    apart = {("nsga2 (ann)", "zdt1"): [2], ("nsga2 (ann)", "zdt2 (ann)"): [2], ("big", "zdt2 (ann)"): [2]}
    own = {("nsga2", "zdt1"): [1], ("nsga2", "zdt2"): [1], ("big", "zdt1"): [1, 2], ("big", "zdt2"): [1]}
    assert seeds_in(mine) == own | apart
    scores = moosweep.load(mine).scores().set_index("run_id")["value"]
    assert list(scores[results.scores()["run_id"]]) == list(results.scores()["value"])
    merged(mine, theirs)
    assert sum(map(len, seeds_in(theirs).values())) == 8
    sweep(mine, algorithms=[nsga2(), nsga2("big", 24)], problems=["zdt1"], seeds=1)  # theirs no longer matches
    assert seeds_in(mine)["big", "zdt1"] == [1] and seeds_in(mine)["large", "zdt1"] == [2]


def test_one_problem_with_two_budgets_keeps_its_two_rows(tmp_path):
    def at(name, label, evaluations):
        return {"name": name, "label": label, "evaluations": evaluations}

    sweep(
        tmp_path / "mine", problems=[at("zdt1", "quick", 120), at("zdt2", "two", 120)], algorithms=["random"], seeds=1
    )
    problems = [at(name, f"{name}-{budget}", budget) for name in ("zdt1", "zdt3") for budget in (240, 120)]
    sweep(tmp_path / "theirs", problems=problems, seeds=1)
    merged(tmp_path / "theirs", tmp_path / "mine")
    rows = {problem for algorithm, problem in seeds_in(tmp_path / "mine") if algorithm == "nsga2"}
    assert rows == {"quick", "zdt1-240", "zdt3-240", "zdt3-120"}


def test_two_labels_of_one_cell_both_come(tmp_path):
    sweep(tmp_path / "mine", algorithms=["random"], seeds=1)
    sweep(tmp_path / "theirs", algorithms=[nsga2("a"), nsga2("b")], seeds=1)
    merged(tmp_path / "theirs", tmp_path / "mine")
    assert set(seeds_in(tmp_path / "mine")) == {(label, "zdt1") for label in ("random", "a", "b")}


def test_their_own_code_is_not_needed_and_their_failures_stay_in_sight(tmp_path):
    mine, theirs, plugin = tmp_path / "mine", tmp_path / "theirs", write(tmp_path / "line.py", PLUGIN)
    results = sweep(
        theirs, plugins=[plugin], algorithms=["picky"], problems=["line", "zdt1"], indicators=["gd"], seeds=12
    )
    sweep(mine, algorithms=["random"], indicators=["igd", "gd"])
    plugin.unlink()
    merged(theirs, mine, status=1)
    ours = moosweep.load(mine)
    pd.testing.assert_frame_equal(ours.failures(), results.failures())
    expected = [moosweep.indicator("igd")(F, [[0, 1], [1, 0]]) for F in results.fronts("picky", "line").values()]
    assert expected and list(ours.scores().query("problem == 'line' and indicator == 'igd'")["value"]) == expected
    assert "cannot be planned here" in merged(mine, theirs, status=1)
    assert list(moosweep.load(theirs).table().summary["scored"]) == [len(expected), len(expected), 3]
    with pytest.raises(moosweep.InputError, match="replay it there"):
        command("replay", mine, results.runs()["run_id"][0])


def test_a_new_folder_gets_a_copy_that_a_later_sweep_keeps(tmp_path):
    source, out = ROOT / "tests" / "data" / "results-v1", tmp_path / "out"
    merged(source, out, status=int(not moosweep.load(source).failures().empty))
    assert_same_results(out, source)
    results = sweep(out, algorithms=[{"name": "random", "label": "later"}])
    assert set(moosweep.load(source).runs()["run_id"]) < set(results.runs()["run_id"])


def test_other_tools_runs_come_along_once(tmp_path):
    mine, theirs = tmp_path / "mine", tmp_path / "theirs"
    files = [write(tmp_path / f"{name}.dat", f"0 {name}\n1 0\n") for name in (1, 2)]
    for out, label, file in ((mine, "same", 0), (theirs, "same", 0), (mine, "other", 0), (theirs, "other", 1)):
        merged(files[file], out, "--algorithm", label, "--problem", "plant")
    merged(theirs, mine)
    assert seeds_in(mine) == {(label, "plant"): [1] for label in ("same", "other", "other (theirs)")}
    with pytest.raises(moosweep.InputError, match="merged into itself"):
        merged(mine / ".." / "mine", mine)
    with pytest.raises(moosweep.InputError, match="with its own labels"):
        merged(theirs, mine, "--algorithm", "x")


def test_runs_that_read_other_data_under_one_id_are_not_merged(tmp_path):
    for name in ("mine", "theirs"):
        sweep(tmp_path / name, seeds=1)
        edition = {"name": "plant", "revision": "abc", "inputs": {}, "read": {"loads.csv": name}}
        ledger = {"format": 1, "editions": {"key": [edition]}, "version_1": None, "parameters": {}, "reruns": {}}
        write(tmp_path / name / "ids.json", json.dumps(ledger))
    with pytest.raises(moosweep.InputError, match="different versions of loads"):
        merged(tmp_path / "theirs", tmp_path / "mine")


@pytest.fixture(scope="module")
def cluttered(tmp_path_factory, ray_here):
    """A folder after three versions of its sweep, and one that has had only the last."""
    out, clean = tmp_path_factory.mktemp("cluttered"), tmp_path_factory.mktemp("clean")
    sweep(out, algorithms=[nsga2(), "random"], problems=["zdt1", "zdt2"], indicators=["igd", "coverage", "gd"], seeds=4)
    sweep(out, algorithms=[nsga2(population=16)], indicators=["gd"])
    for folder in (out, clean):
        sweep(folder, seeds=[1, 2, 5])
    write(out / "references" / "mine.txt", "mine")
    return out, clean


def test_prune_shows_and_then_deletes_what_no_table_uses(cluttered, tmp_path):
    out, clean = shutil.copytree(cluttered[0], tmp_path / "out"), cluttered[1]
    said = command("prune", out).stdout
    assert "earlier/2" in said and said.split("all")[1].split()[0] == "17" and len(pd.read_parquet(out / "runs")) == 20
    assert "Deleted" in command("prune", out, "--yes").stdout and "nothing to prune" in command("prune", out).stdout
    assert_same_results(out, clean)
    for dataset in ("runs", "scores"):
        assert len(pd.read_parquet(out / dataset)) == len(pd.read_parquet(clean / dataset))
    assert not (out / "earlier").exists() and len(list(out.glob("references/*"))) == 2


def test_prune_survives_an_end_before_any_of_its_steps(cluttered, tmp_path):
    class Ending(Folder):
        def _confirm_lease(self, name):
            if next(self.steps) == last:
                raise KeyboardInterrupt

    for last in itertools.count():
        out = shutil.copytree(cluttered[0], tmp_path / str(last))
        location = Ending(out)
        location.steps, pruner = itertools.count(), Pruner(location)
        try:
            pruner.delete(pruner.unused())
            break
        except KeyboardInterrupt:
            assert (
                moosweep.load(out).scores(checkpoints=True).equals(moosweep.load(cluttered[1]).scores(checkpoints=True))
            )
        if last % 4 == 0:
            command("prune", out, "--yes")
            assert len(pd.read_parquet(out / "runs")) == 3
    assert last > 10


def test_prune_keeps_the_evaluations_that_a_run_may_reuse(tmp_path):
    keys = {"journal": True, "seeds": 1, "evaluations": 24}
    sweep(tmp_path, **keys, algorithms=["random"], problems=["zdt1", "zdt2"])
    sweep(tmp_path, **keys)
    command("prune", tmp_path, "--yes")
    journal = pd.read_parquet(tmp_path / "journal")
    assert set(journal["problem"]) == {"zdt1"} and len(journal) == 48
