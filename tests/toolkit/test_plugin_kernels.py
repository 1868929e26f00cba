"""Plug-ins that are compiled over the toolkit."""

import importlib
import subprocess
import sys

import numpy as np
import pytest

import moosweep
from moosweep._conformance.checks import outcomes
from moosweep._registry import registry
from support import PATIENCE, ROOT, write


@pytest.fixture(scope="module")
def example():
    with pytest.MonkeyPatch.context() as patch, registry.layer():
        patch.syspath_prepend(ROOT / "examples" / "plugin-package")
        return importlib.import_module("moosweep_example.steady").ExampleSMSEMOA


def constrained():
    zdt1 = moosweep.problem("zdt1", variables=5)
    return moosweep.Problem(zdt1.evaluate, zdt1.lower, zdt1.upper, 2, constraints=lambda X: 0.8 - X[:, :2].sum(axis=1))


@pytest.mark.parametrize("normalise", [False, True])
@pytest.mark.parametrize(
    "problem",
    [moosweep.problem("zdt3"), moosweep.problem("dtlz2"), moosweep.problem("dtlz2", objectives=4), constrained()],
    ids=["two", "three", "four", "constrained"],
)
@pytest.mark.slow
def test_the_example_gives_the_numbers_of_its_twin(example, problem, normalise):
    settings = {"population": 20, "normalise": normalise}
    ours, twin = (
        moosweep.solve(algorithm, problem, evaluations=1510, seed=2)
        for algorithm in (example(**settings), moosweep.algorithm("sms-emoa", **settings))
    )
    assert len(ours.F) > 10 and np.array_equal(ours.X, twin.X) and np.array_equal(ours.F, twin.F)


@pytest.mark.slow
def test_the_example_passes_the_contract_suite(example):
    moosweep.register_algorithm("mine")(example)
    assert {state for _, state, _ in outcomes(registry.active().find("algorithm", "mine"))} == {"ok"}


def last_line(code, folder):
    done = subprocess.run(
        [sys.executable, "-B", "-c", code], cwd=folder, capture_output=True, text=True, timeout=PATIENCE
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


EVERY_KERNEL = """
import numpy as np

import moosweep
import moosweep_algorithms as algorithms
import moosweep_indicators as indicators
from moosweep import compiled, geometry


def uses_all(F, stream, evaluator, memory):
    first, out, zero, columns = F[:, 0].copy(), np.empty(3), np.zeros(2), F.T.copy()
    orders = np.stack((compiled.ascending(first), compiled.ascending(F[:, 1].copy())))
    order = np.array([0, 2, -1])
    compiled.insert_sorted(F, 0, 1, order)
    geometry.squared_distances(columns, zero, out)
    distance = out[2]
    indicators.tchebycheff(F[1], columns, zero, out)
    return (
        compiled.exp(compiled.log(2.0)),
        compiled.first_least(first),
        compiled.set_bits(11),
        order[1],
        distance,
        out[0],
        geometry.dominates(zero, F[0]),
        geometry.dominated_by(F + 1, F)[0],
        geometry.farthest_points(F, 1, 2)[1],
        geometry.crowding_in_fronts(F, np.zeros(3, np.int64), orders)[1],
        indicators.utilities(F, columns, zero)[1, 0],
        indicators.exclusive_volumes(F, zero + 5, np.ones((2, 1)))[1],
        indicators.least_contributor(F, np.arange(3), zero + 5, memory),
        indicators.remove_worst(indicators.utilities(F, columns, zero), 0.05, 2)[0][0],
        algorithms.draw_uniform(stream),
        algorithms.draw_below(stream, 1000),
        compiled.evaluate_one(evaluator, zero, out[:2]) + compiled.evaluate_with_penalty(evaluator, zero, out[:2]),
    )


def values(function):
    run = moosweep.Run(moosweep.problem("zdt1", variables=2), 2, 1, {})
    with run.evaluator() as evaluator:
        memory = indicators.ray_memory(np.ones((2, 1)), 3)
        return function(np.array([[0.0, 4], [1, 1], [2, 0]]), run.stream, evaluator, memory)


mine = compiled.kernel(uses_all)
print(values(mine) == values(uses_all), sum(mine.built.stats.cache_hits.values()))
"""


@pytest.mark.slow
def test_a_kernel_that_calls_the_public_kernels_agrees_with_python_and_is_cached(tmp_path):
    write(tmp_path / "mine.py", EVERY_KERNEL)
    assert [last_line("import mine", tmp_path) for _ in range(2)] == ["True 0", "True 1"]


@pytest.mark.slow
def test_a_steady_state_plugin_is_cached(tmp_path):
    source = ROOT / "examples" / "plugin-package" / "moosweep_example" / "steady.py"
    write(tmp_path / "steady.py", source.read_text(encoding="utf-8"))
    code = "import moosweep, steady; moosweep.solve(steady.ExampleSMSEMOA(), moosweep.problem('zdt1'), evaluations=200)"
    code += "; print(sum(steady.advance.built.stats.cache_hits.values()))"
    assert [last_line(code, tmp_path) for _ in range(2)] == ["0", "1"]


@pytest.mark.slow
def test_a_cache_that_names_a_type_which_has_moved_is_only_a_miss(tmp_path):
    """As when a release moves the module of `Pool` or `Evaluator`."""
    write(tmp_path / "mine.py", "from moosweep.compiled import leaf\n@leaf\ndef total(pair): return pair.a + pair.b\n")
    for home in ("before", "after"):
        file = write(tmp_path / f"{home}.py", "import collections\nPair = collections.namedtuple('Pair', 'a b')\n")
        assert last_line(f"import mine, {home}; print(mine.total({home}.Pair(1, 2)))", tmp_path) == "3"
        file.unlink()
