"""Tuning as a stage of a sweep."""

import json
import shutil
import subprocess

import pandas as pd
import pytest

import moosweep
from moosweep._sweep.planner import plan
from support import COMMAND, assert_same_results, cli, started, sweep, tracked, wait_until, write

TUNE = {"population": {"low": 4, "high": 40}, "crossover_index": {"low": 2, "high": 100, "log": True}}
TUNED = {"name": "nsga2", "label": "tuned", "tune": TUNE}
KEYS = {"algorithms": ["nsga2", TUNED], "tuning": {"problems": ["zdt1", "zdt2"], "indicator": "igd", "runs": 80}}
KEYS |= {"problems": ["zdt3"], "evaluations": 400, "seeds": 3, "indicators": ["igd"]}
PLUGIN = """
import os, time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import moosweep


@moosweep.register_algorithm("aim")
@dataclass(frozen=True)
class Aim(moosweep.Algorithm):
    place: float = 1
    count: int = 2
    manner: Literal["well", "badly", "not"] = "badly"
    loose: Any = 1

    def search(self, run):
        if self.manner == "not":
            raise RuntimeError("it will not")
        if gate := os.environ.get("GATE"):
            with Path(gate).open("a") as file:
                file.write(".")
            while len(Path(gate).read_text()) > 30:
                time.sleep(0.05)
        X = run.sample(run.budget)
        X[:, 1:] = abs(self.place - 0.3) + 0.2 * (self.manner == "badly")
        yield X, run.evaluate(X)
"""
AIM = {"name": "aim", "tune": {"place": {"low": 0, "high": 1}, "manner": ["well", "badly", "not"]}}


def trials(out):
    return pd.read_parquet(out / "trials").sort_values("trial_id", ignore_index=True)


def planned(tune=TUNE, name="nsga2", **keys):
    return plan(KEYS | {"algorithms": [{"name": name, "tune": tune}]} | keys)


def test_kinds_come_from_annotations(tmp_path):
    keys = {"plugins": [write(tmp_path / "aim.py", PLUGIN)]}
    span = {"low": 1, "high": 9}
    kinds = planned({"place": span, "count": span, "loose": span}, "aim", **keys).tunings[0].space.parameters
    assert {name: own.whole for name, own in kinds.items()} == {"place": False, "count": True, "loose": True}
    kinds = planned({"Population": {"low": 9.5, "high": 30}, "mutation-rate": {"low": 0, "high": 1}}).tunings[0].space
    assert [(own.low, own.whole) for own in kinds.parameters.values()] == [(0, False), (10, True)]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tune": {"populaton": [4, 8]}}, r"tune.populaton: .*did you mean 'population'"),
        ({"tune": {"population": 8}}, r"tune.population: .*give a range"),
        ({"tune": {"population": [8, 8]}}, "8 twice"),
        ({"tune": {"population": {"low": 8}}}, r"tune.population.high: the key 'high' is missing"),
        ({"tune": {"population": {"min": 8, "high": 9}}}, r"tune.population.min: unknown key"),
        ({"tune": {"population": {"low": 9, "high": 8}}}, "low below high"),
        ({"tune": {"population": {"low": 8.2, "high": 9.1}}}, "two whole numbers"),
        ({"tune": {"crossover_index": {"low": 0, "high": 9, "log": True}}}, "above 0"),
        ({"tune": {"crossover_rate": {"low": 2, "high": 9}}}, "none of the settings .* less than or equal to 1"),
        ({"tune": {"variation": {"low": 0, "high": 1}}, "name": "moead"}, "list the values"),
        ({"tune": {"variation": ["sbx", "dee"]}, "name": "moead"}, "did you mean 'de'"),
        ({"tuning": None}, "say what to tune on"),
        ({"algorithms": ["nsga2"]}, "nothing to tune"),
        ({"evaluations": None, "generations": 5}, "a larger population would get more evaluations"),
        ({"tuning": {"problems": ["zdt1"], "runs": 9}}, "runs must be greater than or equal to 10"),
        ({"tuning": {"problems": ["zdt1"], "indicator": "coverage"}}, "compares two algorithms"),
        ({"tuning": {"problems": [{"name": "zdt1", "front": "union"}]}}, "a front that stays fixed"),
        ({"tuning": {"problems": [{"name": "zdt1", "seeds": 3}]}}, "chooses its own seeds"),
        ({"tuning": {"problems": ["zdt11"]}}, r"tuning.problems\[0\]: no problem is named"),
        ({"seeds": [10**15 + 10**7 + 3]}, "as some of the sweep's do"),
        ({"problems": [{"name": "zdt3", "algorithm_params": {"population": 8}}]}, "would override the tuning"),
    ],
)
def test_a_slip_is_named_with_its_place(keys, words):
    with pytest.raises(moosweep.InputError, match=words):
        planned(**keys)


def test_an_entry_needs_no_label_beside_its_untuned_twin():
    cells = planned(algorithms=["nsga2", {"name": "nsga2", "tune": TUNE}]).cells
    assert [cell.label for cell in cells] == ["nsga2", "nsga2(tuned)"] and cells[0].id != cells[1].id


def test_only_what_decides_the_choice_is_in_its_key():
    def key(**keys):
        return planned(**keys).tunings[0].key

    assert key() == key(problems=["zdt4"], seeds=9, checkpoints=2) == key(tune=dict(reversed(TUNE.items())))
    others = [{"archive": 5}, {"evaluations": 500}, {"algorithm_params": {"tournament": 3}}]
    others += [{"tuning": KEYS["tuning"] | own} for own in ({"runs": 81}, {"seed": 2}, {"indicator": "hv"})]
    assert len({key(), *(key(**keys) for keys in others)}) == 7


def test_the_choice_is_run_cached_and_reported(tmp_path, ray_here):
    results = sweep(tmp_path, **KEYS | {"problems": ["zdt3", "zdt1"]})
    chosen, made = results.tuned("tuned"), trials(tmp_path)
    assert isinstance(chosen["population"], int) and set(chosen) == set(TUNE) and 70 < len(made) <= 80
    assert made["seed"].min() > 10**15 and {"crossover_index": 20, "population": 100} in map(json.loads, made["params"])
    algorithm, igd = moosweep.algorithm("nsga2", **chosen), moosweep.indicator("igd")
    alone = moosweep.solve(algorithm, moosweep.problem("zdt3"), evaluations=400, seed=2)
    assert (results.fronts("tuned", "zdt3")[2] == alone.F).all()
    for trial in made[::30].itertuples():
        algorithm, problem = moosweep.algorithm("nsga2", **json.loads(trial.params)), moosweep.problem(trial.problem)
        assert trial.value == igd(moosweep.solve(algorithm, problem, evaluations=400, seed=trial.seed).F, problem)
    assert "tuned was tuned on zdt1, and the comparison uses" in str(results.table()).replace("\n", " ")
    assert "was tuned on" not in str(results.table(problems=["zdt3"]))
    assert f"population = {chosen['population']}" in results.method_paragraph()
    with pytest.raises(moosweep.InputError, match="nsga2 was not tuned; the tuned ones are tuned"):
        results.tuned("nsga2")
    assert sweep(tmp_path, **KEYS | {"seeds": 4}).tuned("tuned") == chosen and trials(tmp_path).equals(made)


def test_a_choice_on_too_few_problems_gets_a_notice(tmp_path, ray_here):
    problems = [{"name": "zdt1", "grid": {"variables": list(range(2, 9))}}]
    results = sweep(tmp_path, **KEYS | {"tuning": {"problems": problems, "runs": 10}, "seeds": 1})
    assert any("chosen on only 5 of the 7 tuning problems" in notice for notice in results.notices())


@pytest.mark.slow
def test_tuned_nsga2_beats_its_defaults_on_other_problems(tmp_path, ray_here):
    tune = {**TUNE, "population": {"low": 20, "high": 200}, "tournament": [2, 4]}
    keys = {"algorithms": ["nsga2", TUNED | {"tune": tune}], "problems": ["zdt2", "zdt3"], "indicators": ["hv", "igd"]}
    results = sweep(tmp_path, **keys, tuning={"problems": ["zdt1", "zdt6"], "runs": 1000}, evaluations=3000, seeds=30)
    for indicator in results.indicators:
        assert list(results.table(indicator, baseline="nsga2").comparisons["verdict"]) == ["win", "win"]


@pytest.mark.slow
def test_a_kill_and_the_number_of_workers_change_nothing(tmp_path, monkeypatch):
    write(tmp_path / "aim.py", PLUGIN)
    keys = KEYS | {"name": "aiming", "plugins": ["aim.py"], "algorithms": [AIM], "evaluations": 20}
    file, gate = write(tmp_path / "sweep.yaml", json.dumps(keys)), tmp_path / "gate"
    whole, killed = tmp_path / "whole", tmp_path / "killed"
    assert "Tuned aim: manner = well, place = 0." in cli("run", file, "--out", whole, "--workers", 1).stderr
    with monkeypatch.context() as patch:
        patch.setenv("GATE", str(gate))
        with started([*COMMAND, "run", file, "--out", killed, "--no-tracking"], stderr=subprocess.DEVNULL):
            wait_until(lambda: gate.exists() and len(gate.read_text()) > 30 and list(killed.glob("trials/*.parquet")))
    with pytest.raises(moosweep.InputError, match="has not finished"):
        moosweep.load(killed).tuned("aim")
    cli("run", file, "--out", killed, "--no-tracking", "--workers", 2)
    assert_same_results(killed, whole)
    sound = [own[own["failure"].isna()].reset_index(drop=True) for own in map(trials, (killed, whole))]
    pd.testing.assert_frame_equal(*sound)
    results = moosweep.load(whole)
    assert any("that tuned aim failed and ranked last" in own and "it will not" in own for own in results.notices())
    [run] = tracked(f"sqlite:///{whole}/mlflow.db", "aiming")[1]["tuning"]
    assert float(run.data.params["chosen.place"]) == results.tuned("aim")["place"] == run.data.metrics["best/place"]


@pytest.mark.slow
def test_a_tuning_that_fails_whole_fails_its_runs_and_an_edit_or_a_rerun_tunes_again(tmp_path, ray_here):
    out, plugin = tmp_path / "out", write(tmp_path / "aim.py", PLUGIN)
    entry = {"name": "aim", "params": {"manner": "not"}, "tune": {"place": [0.1, 0.3]}}
    keys = KEYS | {"plugins": [plugin], "algorithms": ["random", entry], "evaluations": 20}
    results = sweep(out, **keys)
    assert list(results.status()["failed"]) == [0, 3] and "every run of its tuning" in results.failures()["cause"][0]
    write(plugin, PLUGIN.replace('self.manner == "not"', "False"))
    results = sweep(out, **keys)
    assert results.tuned("aim") == {"place": 0.3} and results.failures().empty
    before = len(trials(out))
    moosweep.run(keys, out, tracking=False, progress=False, rerun="aim")
    assert len(trials(out)) > before and len(pd.read_parquet(out / "runs")) == 9
    shutil.rmtree(out / "tuned")
    made = trials(out)
    assert sweep(out, **keys).tuned("aim") == {"place": 0.3} and trials(out).equals(made)
