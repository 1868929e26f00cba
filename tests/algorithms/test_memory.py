"""The memory that algorithms state, and runs that are too large for the machine."""

import tracemalloc

import pytest

import moosweep
from moosweep._core.execution import fitted
from problem_cases import ALGORITHMS, ZDT1, build

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::moosweep.Notice")


@pytest.mark.parametrize(
    ("name", "params", "words"),
    [
        ("r2-ibea", {"population": 1_000_000}, "about 64,00. GB of memory, .* allows 16 GB; lower population"),
        *((name, {"population": 100_000}, "population") for name in ("ibea", "bibea", "moead-stm", "rdom-nsga2")),
        *((name, {"population": 100_000}, "weight_count") for name in ("mombi", "mombi-asf", "mombi2", "r2-mode")),
        ("r2-emoa", {"offspring": 100_000, "weight_count": 100_000}, "offspring"),
        ("moead", {"population": 100_000, "neighbours": 100_000}, "neighbours"),
        ("hype", {"samples": 10**9}, "samples"),
        ("ibea", {"fitness": {"name": "hype", "params": {"samples": 10**9}}}, "samples"),
        ("sms-emoa", {"rays": 10**9}, "rays"),
        ("dp-dde", {"population": 100_000, "resolution": 100}, "population"),
        ("bibea", {"ensemble": "trained", "training": {"population": 100_000}}, "training"),
    ],
)
def test_a_run_that_cannot_fit_is_refused(name, params, words, monkeypatch):
    monkeypatch.setenv("MOOSWEEP_MEMORY_GB", "16")
    with pytest.raises(moosweep.InputError, match=words):
        moosweep.solve(build(name, 4, **params), moosweep.problem("dtlz2", objectives=4), evaluations=10)


def test_planning_refuses_by_this_machines_memory(tmp_path, monkeypatch):
    monkeypatch.delenv("MOOSWEEP_MEMORY_GB", raising=False)
    algorithms = [{"name": "r2-ibea", "params": {"population": 1_000_000}}]
    with pytest.raises(moosweep.InputError, match=r"r2-ibea cannot take zdt1: .* GB of memory, and this machine has"):
        moosweep.run({"algorithms": algorithms, "problems": ["zdt1"], "generations": 2}, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["r2-ibea", "ibea", "mombi2", "r2-moga", "moead-stm", "rdom-nsga2"])
def test_the_memory_that_is_stated_is_about_what_is_taken(name):
    weights = {"weights": "random"} if "weights" in ALGORITHMS[name].parameters else {}
    moosweep.solve(build(name, **weights), ZDT1, evaluations=40)
    algorithm = build(name, population=600, **weights)
    tracemalloc.start()
    moosweep.solve(algorithm, ZDT1, evaluations=1200)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sum(size for _, size in fitted(algorithm, ZDT1).large_arrays(ZDT1)) == pytest.approx(peak, rel=0.25)
