"""What MLflow holds of results that are written by hand, and how it gets there."""

import contextlib
import html
import json
import math
import re
import shutil
import sqlite3

import numpy as np
import pytest

import moosweep
from moosweep._store.folder import Folder
from moosweep._store.parquet import Store
from moosweep._tracking.backend import experiment, tables
from moosweep._tracking.backend.client import connected
from moosweep._tracking.backend.entries import Record, keys_for
from moosweep._tracking.backend.experiment import Experiment
from moosweep._tracking.backend.markdown import merged
from moosweep._tracking.backend.target import Target
from moosweep._tracking.mirror import Mirror
from support import ROOT, assert_mlflow_agrees, opened, rows_of, tracked

CURVES = {"igd": [(10, 0.5), (30, 0.125), (20, 0.25), (30, 0.125)], "hv": [(10, math.inf), (20, math.nan)]}
RECORDS = [
    Record("a", "it's a run", {"kind": "'); DROP TABLE runs"}, {"p+q": "x" * 7000, "seed": "1"}, CURVES, seconds=2.5),
    Record("b", "failed", {"cause": ""}, status="FAILED"),
    Record("c", "parent", {}, counts={"runs": 1}, status="RUNNING", seconds=1, description="a link"),
]


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    home = tmp_path_factory.mktemp("empty")
    with connected(Target(None, home)):
        return home


@pytest.fixture
def untested(monkeypatch):
    """Call it to make the schema one that has not been tested."""
    monkeypatch.setattr(experiment, "_now", lambda: 1_000_000)
    return lambda: monkeypatch.setattr(tables, "TESTED_REVISIONS", set())


@contextlib.contextmanager
def connection(home, source=None):
    target = Target(None, shutil.copytree(source, home) if source else home)
    with connected(target) as client:
        yield Experiment(client, target, "study", "owner")


def contents(home):
    """Every row of every table that has a run's id, with the run's name in place of that id and no folder."""
    with contextlib.closing(sqlite3.connect(home / "mlflow.db")) as database:
        names = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        rows = [f"{name} {row}" for name in names for row in database.execute(f'SELECT * FROM "{name}"')]
        runs = dict(database.execute("SELECT run_uuid, name FROM runs"))
    return sorted(
        row.replace(run, name).replace(str(home), "") for row in rows for run, name in runs.items() if run in row
    )


def test_bulk_rows_are_those_of_the_client(empty, tmp_path, untested):
    for source in (empty, None):  # the second time, nothing is to be done
        with connection(tmp_path / "bulk", source) as runs:
            runs.client = None  # so that nothing can fall back on it
            runs.put_all(RECORDS)
    with connection(tmp_path / "refused", empty) as runs:
        with contextlib.closing(sqlite3.connect(runs.target.database)) as database:
            database.execute(
                "CREATE TRIGGER fussy BEFORE INSERT ON runs WHEN NEW.name = 'parent' "
                "AND 'by' NOT IN (SELECT key FROM experiment_tags) BEGIN SELECT RAISE(ABORT, 'no'); END"
            )
        create = runs.client.create_run
        runs.client.create_run = lambda *given: (runs.set_tag("by", "client"), create(*given))[1]
        runs.put_all(RECORDS)
        assert runs.tags["by"] == "client"
    untested()
    with connection(tmp_path / "client", empty) as runs:
        assert not tables.insert(runs.target, runs.id, "", [tables.NewRun("x", "FAILED", 1, 2, {}, {}, [])])
        runs.put_all(RECORDS)
    expected = contents(tmp_path / "client")
    assert len(expected) > 20 and contents(tmp_path / "bulk") == expected == contents(tmp_path / "refused")


def test_the_tables_list_the_runs_that_the_client_finds(empty, tmp_path, untested):
    with connection(tmp_path / "home", empty) as runs:
        runs.put_all([*RECORDS, Record("d", "deleted", {})])
        runs.client.delete_run(runs.runs["d"].id)
        Experiment(runs.client, runs.target, "study", "another").put(Record("e", "another's", {}))
        Experiment(runs.client, runs.target, "elsewhere", "owner").put(Record("f", "elsewhere", {}))
        assert len(tables.tagged(runs.target, runs.id, experiment.OWNER, "owner")) == len(RECORDS)
        by_tables = Experiment(runs.client, runs.target, "study", "owner").runs
        untested()
        assert tables.tagged(runs.target, runs.id, experiment.OWNER, "owner") is None
        assert by_tables == Experiment(runs.client, runs.target, "study", "owner").runs and len(by_tables) == 3


def test_a_new_database_holds_no_path_of_another(empty, tmp_path):
    with connection(tmp_path / "second") as runs:
        [default] = [own for own in runs.client.search_experiments() if own.name == "Default"]
        runs.client.log_metric(runs.client.create_run(default.experiment_id).info.run_id, "igd", 1.0)
    assert str(empty).encode() not in (tmp_path / "second" / "mlflow.db").read_bytes()


@pytest.mark.parametrize("tested", [True, False])
def test_artifacts_follow_a_move(empty, tmp_path, untested, tested):
    if not tested:
        untested()
    with connection(tmp_path / "first", empty) as runs:
        before = runs.put(RECORDS[1])
    home = shutil.move(tmp_path / "first", tmp_path / "résultats (1) 100%")
    ids = set()
    for _ in range(2):
        with connection(home) as runs:
            ids.add(run := runs.put(RECORDS[1]))
            assert runs.name == "study" and runs.client.get_run(run).info.artifact_uri.startswith(home.as_uri())
    assert len(ids) == 1 and (before in ids) == tested


def test_points_of_an_interrupted_curve_do_not_stay(empty, tmp_path):
    with connection(tmp_path / "home", empty) as runs:
        run = runs.put(Record("a", "a", {}, status="RUNNING"))
        runs.client.log_metric(run, "igd", 9.0, step=10)  # and the tag that vouches for it never came
    with connection(tmp_path / "home") as runs:
        run = runs.put(Record("a", "a", {}, series={"igd": [(10, 0.5)]}))
        assert [point.value for point in runs.client.get_metric_history(run, "igd")] == [0.5]


def test_a_run_with_hundreds_of_metrics_is_found_again(empty, tmp_path, untested):
    untested()
    record = Record("a", "a", {}, series={f"coverage against algorithm {i}": [(0, i)] for i in range(300)})
    with connection(tmp_path / "home", empty) as runs:
        first = runs.put(record)
    with connection(tmp_path / "home") as runs:
        assert runs.put(record) == first


def test_many_folders_do_not_overfill_a_description():
    description = "Mine"
    for owner in range(30):
        description = merged(description, str(owner), f"sweep {owner} " * 100)
    assert len(description) <= 5000 and "sweep 29" in description and description.endswith("Mine")


def test_a_label_cannot_take_the_key_of_another_summary():
    keys = keys_for(["igd", "igd.mean", "IGD+", "a(b)", "a[b]"], [".mean"])
    assert list(keys.values()) == ["igd", "igd.mean_", "IGD-plus", "a_b", "a_b_"]


class Study:
    """Results written by hand: "a" and "b" on zdt1, with a budget of 40, four checkpoints and the indicator igd."""

    def __init__(self, home, seeds):
        self.home, self.store = home, Store(Folder(home))
        self.plan(seeds)

    def plan(self, seeds):
        manifest = json.loads((ROOT / "tests/data/results-v1/moosweep.json").read_text())
        problem, cell = manifest["problems"][0], manifest["cells"][0]
        del problem["indicators"][1:]
        self.indicator = problem["indicators"][0]["id"]
        cells = [{**cell, "id": name, "algorithm": name, "budget": 40, "seeds": seeds} for name in "ab"]
        manifest |= {"algorithms": ["a", "b"], "problems": [problem], "cells": cells, "checkpoints": 4}
        (self.home / "moosweep.json").write_text(json.dumps(manifest))

    def key(self, name, seed):
        return {"run_id": f"{name}{seed}", "cell": name, "algorithm": name, "problem": "zdt1", "seed": seed}

    def add(self, name, seed, values=None, steps=(10, 20, 30, 40)):
        """A run that took `seed` seconds."""
        sets = {"F": np.ones((1, 2)), "X": np.ones((1, 3)), "points": 1, "checkpoint_F": []}
        self.store.append(
            "runs", rows_of("runs", [{**self.key(name, seed), **sets, "evaluations": 40, "seconds": seed}])
        )
        if values:
            self.score(name, seed, values, steps)

    def score(self, name, seed, values, steps=(10, 20, 30, 40)):
        key = {**self.key(name, seed), "indicator_id": self.indicator}
        rows = [
            {**key, "evaluations": step, "value": value, "final": step == steps[-1]}
            for step, value in zip(steps, values, strict=True)
        ]
        self.store.append("scores", rows_of("scores", rows))

    def fail(self, name, seed, cause):
        self.store.append("failures", rows_of("failures", [{**self.key(name, seed), "cause": cause, "time": 1.0}]))

    def track(self, seen=None, limit=1000):
        """The parent of "a", and its curve. With `seen`, as while the sweep runs."""
        target = Target(None, self.home, limit)
        with connected(target) as client:
            mirror = Mirror(client, target, opened(self.home))
            mirror.catch_up() if seen is None else mirror.follow(seen)
        self.client, self.kinds = tracked(target.uri, "version-1")
        self.description = self.client.get_experiment_by_name("version-1").tags["mlflow.note.content"]
        [parent] = [run for run in self.kinds["parent"] if run.data.params["algorithm"] == "a"]
        history = self.client.get_metric_history(parent.info.run_id, "igd")
        return parent, sorted((point.step, point.value) for point in history)


@pytest.fixture
def study(empty, tmp_path):
    return Study(shutil.copytree(empty, tmp_path / "results"), seeds=3)


def test_a_running_sweep_shows_progress_and_then_one_curve(study):
    seen = {}
    study.add("a", 1, [8, 6, 4, 2])
    study.fail("b", 2, "<b>*bad*</b>")
    first, curve = study.track(seen)
    assert not curve and first.info.status == "RUNNING" and first.data.tags["moosweep.progress"] == "1 of 3"
    assert "1 of 6 runs done, 1 failed, 4 to run" in study.description
    assert "1 run of b on zdt1 failed; seed 2: <b>*bad*</b>" in html.unescape(study.description)
    study.add("a", 2, [9, 3, 2, 1])
    study.add("a", 3)  # its scores are still on their way
    assert not study.track(seen)[1]
    study.score("a", 3, [7, 7, 7, 7])
    for state in (seen, None):
        parent, curve = study.track(state)
        assert curve == [(10, 8), (20, 6), (30, 4), (40, 2)] and parent.info.run_id == first.info.run_id
    assert parent.info.status == "FINISHED" and parent.info.end_time - parent.info.start_time == 6000
    assert parent.data.metrics["igd.mean"] == pytest.approx(10 / 3) and parent.data.metrics["seconds"] == 2
    for run in study.kinds["run"]:
        ran = run.info.status == "FINISHED"
        assert run.info.end_time == (run.info.start_time + 1000 * int(run.data.params["seed"]) if ran else None)
    assert_mlflow_agrees(study.home)


def test_a_stop_a_retry_and_more_seeds_leave_nothing_behind(study):
    study.add("a", 1, [8, 6, 4, 2])
    parent, curve = study.track()
    assert parent.info.status == "SCHEDULED" and [value for _, value in curve] == [8, 6, 4, 2]
    study.client.set_tag(parent.info.run_id, "verdict", "keep")
    note = f"{study.description}\n\nMy note"
    study.client.set_experiment_tag(parent.info.experiment_id, "mlflow.note.content", note)
    study.add("a", 2, [4, 4, 2, 1])
    study.fail("a", 3, "no licence")
    parent, curve = study.track()
    assert parent.info.status == "FAILED" and [value for _, value in curve] == [6, 5, 3, 1.5]
    study.add("a", 3, [9, 9, 9, 9])
    parent, curve = study.track()
    assert parent.info.status == "FINISHED" and "moosweep.cause" not in parent.data.tags
    assert "failed" not in study.description and study.description.endswith("My note")
    assert_mlflow_agrees(study.home)

    study.plan(seeds=4)
    study.add("a", 4, [0, 0, 0, 0])
    parent, curve = study.track(limit=6)
    assert [value for _, value in curve] == [6, 5, 3, 1.5] and parent.data.tags["verdict"] == "keep"
    assert [run.data.tags["mlflow.parentRunId"] for run in study.kinds["run"]] == [parent.info.run_id] * 3
    study.plan(seeds=1)
    assert [value for _, value in study.track()[1]] == [8, 6, 4, 2]
    assert_mlflow_agrees(study.home)


def test_children_follow_a_parent_that_is_made_anew_in_mid_sweep(study):
    seen = {}
    study.add("a", 1, [8, 6, 4, 2])
    study.add("a", 2, [4, 4, 2, 1])
    study.fail("a", 3, "no licence")
    first, _ = study.track(seen)
    study.add("a", 3, [9, 9, 9, 9])
    parent, curve = study.track(seen)
    assert parent.info.run_id != first.info.run_id and [value for _, value in curve] == [8, 6, 4, 2]
    assert [run.data.tags["mlflow.parentRunId"] for run in study.kinds["run"]] == [parent.info.run_id] * 3


def test_runs_that_stop_early_are_out_of_step_or_have_no_score(study):
    study.plan(seeds=4)
    study.add("a", 1, [math.nan, 5, 4], steps=(11, 21, 25))
    study.add("a", 2, [math.nan, math.nan, 6, 1], steps=(12, 20, 33, 40))
    study.add("a", 3, [9, 8, 3, 2], steps=(10, 22, 31, 40))
    study.add("a", 4, [0, 0, 0, math.nan])
    study.score("a", 3, [9, 8, 3, 2], steps=(10, 22, 31, 40))  # twice, as in the middle of a merge
    parent, curve = study.track()
    assert curve == [(25, 8), (33, 4), (40, 2)]
    assert parent.data.metrics["igd"] == moosweep.load(study.home).table().summary["median"].iloc[0]
    assert parent.data.tags["moosweep.progress"] == "4 of 4, 1 without igd"
    [unscored] = [run for run in study.kinds["run"] if run.data.params["seed"] == "4"]
    assert math.isnan(unscored.data.metrics["igd"])


def test_folders_that_share_an_experiment_keep_their_own_views(study, tmp_path):
    study.add("a", 1, [8, 6, 4, 2])
    other = shutil.copytree(study.home, tmp_path / "other")
    (other / "moosweep.json").write_text(json.dumps(json.loads((other / "moosweep.json").read_text()) | {"id": "f00"}))
    for home in (study.home, other, study.home):
        target = Target(f"sqlite:///{study.home}/mlflow.db", home)
        with connected(target) as client:
            mirror = Mirror(client, target, opened(home))
            mirror.catch_up()
        for address in (mirror.views.table, mirror.views.curves("zdt1")):
            saved = mirror.experiment.tags["mlflow.sharedViewState." + re.search("ShareKey=([^&]*)", address)[1]]
            query = json.loads(json.loads(saved)["state"])["searchFilter"]
            [run] = client.search_runs([mirror.experiment.id], query)
            assert run.data.tags["moosweep.store"] == mirror.experiment.owner
    assert mirror.experiment.tags["mlflow.note.content"].count("1 of 6 runs done") == 2
