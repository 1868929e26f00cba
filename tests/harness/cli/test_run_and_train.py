"""`run` and `train` as a user starts them, with MLflow."""

import json
import os
import re
import shutil
import subprocess

import numpy as np
import psutil
import pytest

import moosweep
from support import COMMAND, assert_mlflow_agrees, assert_same_results, cli, started, tracked, wait_until, write

SWEEP = """
name: a/study
algorithms: [nsga2, r2-ibea, {name: bibea, params: {training: {populations: 600}}}]
problems: [zdt1]
indicators: [igd, hv]
seeds: 3
evaluations: 1050
"""


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A sweep on two workers, watched from outside, in a folder with an awkward name and with an empty home."""
    folder = tmp_path_factory.mktemp("first")
    (folder / "home").mkdir()
    out, addresses = folder / "out #1 50%?", set()
    command = [*COMMAND, "run", write(folder / "sweep.yaml", SWEEP), "--out", out, "--workers", 2]
    with started(
        command,
        cwd=folder,
        env={**os.environ, "HOME": str(folder / "home")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:

        def watch():
            try:
                for member in psutil.Process(process.pid).children(recursive=True):
                    addresses.update(
                        end.ip for link in member.net_connections() for end in (link.laddr, link.raddr) if end
                    )
                    assert not re.search(r"(dashboard|agent|agent/main|monitor)\.py", " ".join(member.cmdline()[:3]))
            except psutil.Error:
                pass
            return process.poll() is not None

        wait_until(watch, 500)
        stdout, stderr = process.stdout.read(), process.stderr.read()
        assert process.returncode == 0, stderr
    return folder, out, stdout, addresses


@pytest.mark.slow
def test_it_prints_a_table_and_stays_on_loopback(first):
    folder, _, stdout, addresses = first
    assert "r2-ibea" in stdout and "moosweep ui" in stdout
    assert addresses and addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    assert not (folder / "home" / ".ray").exists() and len(list(folder.iterdir())) == 3


@pytest.mark.slow
def test_one_worker_two_workers_and_solve_agree(first, tmp_path):
    folder, out, *_ = first
    assert (
        "only the parents"
        in cli("run", folder / "sweep.yaml", "--out", tmp_path, "--workers", 1, "--track-limit", 8).stderr
    )
    assert_same_results(tmp_path, out)
    assert moosweep.load(out).prepared("bibea") == moosweep.load(tmp_path).prepared("bibea")
    alone = moosweep.solve(
        moosweep.algorithm("bibea", training={"populations": 600}), moosweep.problem("zdt1"), evaluations=1050, seed=3
    )
    assert np.array_equal(alone.F, moosweep.load(out).fronts("bibea", "zdt1")[3])
    _, kinds = tracked(f"sqlite:///{tmp_path}/mlflow.db", "a/study")
    assert {kind: len(runs) for kind, runs in kinds.items() if runs} == {"parent": 3, "training": 1}


@pytest.mark.slow
def test_mlflow_mirrors_the_store_even_when_moved(first, tmp_path):
    moved = shutil.copytree(first[1], tmp_path / "moved")
    assert_mlflow_agrees(moved)
    cli("track", moved)
    assert_mlflow_agrees(moved)
    results = moosweep.load(moved)
    client, kinds = tracked(f"sqlite:///{moved}/mlflow.db", "a/study")
    for parent in kinds["parent"]:
        label = parent.data.params["algorithm"]
        assert (
            parent.data.metrics["igd"]
            == results.scores().query("algorithm == @label and indicator == 'igd'")["value"].median()
        )
        assert [
            run.data.params["algorithm"]
            for run in kinds["run"]
            if run.data.tags["mlflow.parentRunId"] == parent.info.run_id
        ] == [label] * 3
        assert [artifact.path for artifact in client.list_artifacts(parent.info.run_id)] == ["front.png"]
        assert parent.info.artifact_uri.startswith(moved.as_uri())
    rounds = client.get_metric_history(kinds["training"][0].info.run_id, "alpha")
    assert [point.value for point in sorted(rounds, key=lambda point: point.step)] == [
        m["alpha"] for m in results.prepared("bibea")["ensemble"]["members"]
    ]


@pytest.mark.slow
def test_train(first, tmp_path):
    cli("train", "--out", tmp_path / "a.json", "--populations", 600, "--workers", 1)
    assert (
        json.loads((tmp_path / "a.json").read_text())["members"]
        == moosweep.load(first[1]).prepared("bibea")["ensemble"]["members"]
    )
    problem = moosweep.problem("zdt1")
    from_file = moosweep.solve(moosweep.algorithm("bibea", ensemble=tmp_path / "a.json"), problem, evaluations=1050)
    assert np.array_equal(from_file.F, moosweep.load(first[1]).fronts("bibea", "zdt1")[1])
    assert (
        "9 rounds need"
        in cli("train", "--out", tmp_path / "b.json", "--fitness", "h,eps2", "--rounds", 9, status=2).stderr
    )


def test_training_on_another_problem():
    training = {
        "problem": {"name": "dtlz2", "params": {"objectives": 3}},
        "populations": 4,
        "rounds": 2,
        "fitness": ["h", "eps2"],
        "threshold": 0.01,
    }
    [work] = moosweep.algorithm("bibea", training=training).resolve(None).prepare(None).values()
    assert np.linalg.norm(work._populations(3, np.random.default_rng(1)), axis=2).min() >= 1
    assert work.work(0).shape == (2, 2, 4) and work.work(0).all()
