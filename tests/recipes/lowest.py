"""What `make test-lowest` runs, in an environment with the lowest versions that pyproject.toml declares."""

import json
import re
import subprocess
import tomllib
import urllib.request
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

import moosweep
from samples import command
from support import COMMAND, ROOT, assert_mlflow_agrees, cli, started, write

SWEEP = """
name: lowest
algorithms: [{name: nsga2, tune: {population: {low: 8, high: 20}}}, "pymoo:nsga2"]
tuning: {problems: [zdt2], indicator: igd, runs: 60}
problems: [{name: zdt1, archive: 20}, dtlz2]
indicators: [hv-ratio, igd]
seeds: 5
evaluations: 300
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lowest")
    cli("run", write(folder / "sweep.yaml", SWEEP), "--out", folder / "out")
    return folder / "out"


def test_every_dependency_is_at_its_floor():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    declared = [Requirement(line) for line in (*project["dependencies"], *extras["pymoo"], *extras["cluster"])]
    floors = {each.name: [Version(s.version) for s in each.specifier if s.operator == ">="] for each in declared}
    assert {name: [Version(version(name))] for name in floors} == floors


def test_a_sweep_is_stored_and_tracked(out):
    assert len(moosweep.load(out).runs()) == 20
    assert_mlflow_agrees(out)


def test_the_report_has_its_page_and_plots(out):
    cli("report", out)
    assert "pymoo:nsga2" in (out / "report" / "index.html").read_text()
    assert list((out / "report").rglob("*.png"))


def test_a_folder_is_merged_and_pruned(out, tmp_path):
    command("import", write(tmp_path / "a.dat", "0 1\n"), "--out", tmp_path / "b", "--problem", "zdt1", "--no-tracking")
    command("import", out, "--out", tmp_path / "b", "--no-tracking")
    assert "nothing to prune" in command("prune", tmp_path / "b", "--yes").stdout
    assert moosweep.load(tmp_path / "b").runtimes().equals(moosweep.load(out).runtimes())


def test_the_ui_serves_the_experiment(out):
    with started([*COMMAND, "ui", out], stdout=subprocess.PIPE) as server:
        address, experiment = re.search(r"(http://[^/]+)/#/experiments/(\d+)", server.stdout.readline()).groups()
        fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
        with fetch(f"{address}/api/2.0/mlflow/experiments/get?experiment_id={experiment}", timeout=100) as reply:
            assert json.load(reply)["experiment"]["name"] == "lowest"
        with fetch(address, timeout=100) as reply:
            assert b"MLflow" in reply.read()


@pytest.mark.parametrize("command", [[], ["run"], ["report"], ["export"]])
def test_help(command):
    assert "Usage" in cli(*command, "--help").stdout
