"""How often a run loses a part of the front, over many seeds."""

import pytest

import moosweep

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::moosweep.Notice")


@pytest.mark.slow
def test_nsga3_spoils_few_runs_on_dtlz1():
    """The MOMBI-II paper's median Δ2 is 0.0668, and a run is spoiled from 5% above it."""
    problem, delta = moosweep.problem("dtlz1", objectives=5), moosweep.indicator("delta-p", p=2)
    front = moosweep.Front(problem.front(46376))
    runs = (moosweep.solve(moosweep.algorithm("nsga3"), problem, generations=600, seed=seed) for seed in range(1, 35))
    assert sum(delta.measure(run.F, front) > 1.05 * 0.0668 for run in runs) <= 0.03 * 34


@pytest.mark.slow
def test_nsga2_keeps_all_of_dtlz4():
    """A run that loses a part of the front has an ε over 0.5. The R2-IBEA paper has 0.1136 ± 0.0183."""
    problem, epsilon = moosweep.problem("dtlz4"), moosweep.indicator("epsilon")
    runs = (moosweep.solve(moosweep.algorithm("nsga2"), problem, evaluations=10_000, seed=seed) for seed in range(40))
    assert max(epsilon(run.F, problem) for run in runs) < 0.3
