"""Whole runs of CCMO, C-TAEA and PPS: at the edges of what they take, and beside pymoo and published figures."""

import json
import tracemalloc

import moocore
import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import moosweep
from moosweep._core.execution import fitted
from simulations import quietly
from support import ROOT

pytestmark = pytest.mark.slow
NAMES = ["ccmo", "ctaea", "pps"]
PYMOO = json.loads((ROOT / "tests" / "data" / "oracles" / "ctaea.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("junk", [None, np.nan], ids=["with objectives", "without"])
@pytest.mark.parametrize("normalise", [False, True])
def test_the_least_populations_and_budgets_with_no_feasible_point(name, junk, normalise):
    problem = moosweep.Problem(lambda X: (X if junk is None else X * junk, 1 + X), [0, 0], [1, 1], 2, constraints=2)
    algorithm = moosweep.algorithm(name, population=3 if name == "pps" else 2, normalise=normalise)
    for budget in (1, 2, 3, 4, 5, 7, 100):
        result = quietly(algorithm, problem, evaluations=budget, checkpoints=4)
        assert result.evaluations == budget and not len(result.F) and not any(len(F) for _, F in result.history)


@pytest.mark.parametrize("name", NAMES)
def test_a_wall_that_stops_nsga2_is_crossed_and_no_checkpoint_holds_an_infeasible_point(name):
    def simulate(X):
        g = X[:, 1:].sum(axis=1)
        return np.column_stack([X[:, 0] + g, 1 - X[:, 0] + g]), np.minimum(g - 0.3, 2 - g)

    problem = moosweep.Problem(simulate, [0] * 11, [1] * 11, 2, constraints=1)
    stuck, result = (
        quietly(moosweep.algorithm(own, population=20), problem, evaluations=4000, checkpoints=20)
        for own in ("nsga2", name)
    )
    assert stuck.F.sum(axis=1).min() >= 5 and result.F.sum(axis=1).max() <= 1.6
    g = (np.vstack([F for _, F in result.history]).sum(axis=1) - 1) / 2
    assert (np.abs(g - 1.15) > 0.85 - 1e-9).all()


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("objectives", [2, 7, 15])
def test_two_to_fifteen_objectives(name, objectives):
    problem = moosweep.problem("dtlz2", objectives=objectives)
    F = moosweep.solve(moosweep.algorithm(name, population=60), problem, generations=100).F
    distances = np.linalg.norm(F, axis=1) - 1
    # A random solution lies 10/12 from the front on average. Dominance alone, as in CCMO, gets no nearer with many.
    assert len(F) and (np.percentile(distances, 10) < 0.2 or (name == "ccmo" and objectives > 2))


def test_ccmo_states_the_memory_that_a_front_of_all_its_members_takes():
    problem = moosweep.Problem(lambda X: np.column_stack([X[:, 0], 1 - X[:, 0]]), [0] * 30, [1] * 30, 2)
    quietly(moosweep.algorithm("ccmo", population=20), problem, evaluations=100)
    algorithm = fitted(moosweep.algorithm("ccmo", population=400), problem)
    tracemalloc.start()
    quietly(algorithm, problem, evaluations=1600)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sum(size for _, size in algorithm.large_arrays(problem)) == pytest.approx(peak, rel=0.25)


def test_ctaea_has_the_populations_of_its_paper():
    problems = [moosweep.problem("dtlz2", objectives=m) for m in (2, 3, 5, 8, 10, 15)]
    sizes = [moosweep.solve(moosweep.algorithm("ctaea"), own, generations=1).evaluations for own in problems]
    assert sizes == [100, 91, 210, 156, 275, 135]


def test_ctaea_refuses_more_weight_vectors_than_members():
    with pytest.raises(ValueError, match="40 weight vectors need a population of at least 40, not 10"):
        moosweep.solve(
            moosweep.algorithm("ctaea", population=10, weight_count=40), moosweep.problem("zdt1"), generations=1
        )


@pytest.mark.parametrize("name", PYMOO["problems"])
def test_ctaea_is_no_worse_than_pymoos(name):
    case = PYMOO["problems"][name]
    algorithm = moosweep.algorithm("ctaea", population=case["population"], crossover_rate=1)
    problem = moosweep.problem(name)
    assert problem.variables == case["variables"]
    fronts = [
        moosweep.solve(algorithm, problem, generations=PYMOO["generations"], seed=seed).F for seed in range(1, 21)
    ]
    volumes = [moocore.hypervolume(F, ref=case["reference"]) for F in fronts]
    assert mannwhitneyu(volumes, case["hv"], alternative="less").pvalue > 0.05


@pytest.mark.parametrize(
    ("name", "problem", "evaluations", "published"),
    [
        ("ccmo", "mw3", 100_000, 4.69e-3),
        ("pps", "lircmop7", 300_000, 2.80e-3),
    ],
)
def test_the_median_of_three_seeds_is_near_the_published_igd(name, problem, evaluations, published):
    problem = moosweep.problem(problem)
    fronts = [moosweep.solve(moosweep.algorithm(name), problem, evaluations=evaluations, seed=s).F for s in (1, 2, 3)]
    reference = problem.front(10_000)
    assert np.median([moocore.igd(F, ref=reference) for F in fronts]) == pytest.approx(published, rel=0.15)
