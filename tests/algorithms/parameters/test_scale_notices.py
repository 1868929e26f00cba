"""The notices for a paper's constants that do not suit a front, and their remedies."""

import numpy as np
import pytest

import moosweep
from problem_cases import ZDT1, build, zdt1

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::moosweep.Notice")


def igd(algorithm, problem, factor=1, shift=0):
    """The mean of three runs, in ZDT1's units."""
    fronts = [moosweep.solve(algorithm, problem, evaluations=1500, seed=seed).F for seed in range(3)]
    return np.mean([moosweep.indicator("igd")((F - shift) / factor, ZDT1) for F in fronts])


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize(
    ("name", "factor", "shift", "words"),
    [
        ("sms-emoa", 1000, 0, "too wide .* normalise: true"),
        ("bibea", 1e-6, 0, "too narrow .* normalise: true"),
        ("r2-ibea", 0.03, 0, "kappa .* too narrow .* normalise: true"),
        ("mombi2", 1e-6, 0, "too narrow .* normalise: true"),
        ("mombi2", 1, 100, "far apart; set normalise: true"),
        ("r2-emoa", 1, 100, "from the origin.* normalise: true"),
    ],
)
def test_the_notice_of_a_misfit_and_its_remedy(name, factor, shift, words, known):
    problem = zdt1(lambda F, X: F * factor + [shift, 0], front=ZDT1.front() * factor + [shift, 0] if known else None)
    with pytest.warns(moosweep.Notice, match=words):
        moosweep.solve(build(name), problem, evaluations=1000)
    assert igd(build(name, normalise=True), problem, factor, [shift, 0]) < 1.5 * igd(build(name, normalise=True), ZDT1)


@pytest.mark.parametrize(
    ("name", "params", "remedy", "factor", "shift"),
    [
        ("r2-ibea", {"adaptive_reference": False}, {"utopia": [-1, -1]}, 1, -1),
        ("r2-ibea", {}, {"kappa": 0.005 / 1024}, 1 / 1024, 0),
        ("r2-emoa", {}, {"utopia": [8, 8]}, 1, 8),
    ],
)
def test_a_constant_that_suits_the_front_gets_no_notice(name, params, remedy, factor, shift):
    problem = zdt1(lambda F, X: F * factor + shift)
    with pytest.warns(moosweep.Notice):
        moosweep.solve(build(name, **params), problem, evaluations=1000)
    assert igd(build(name, **params, **remedy), problem, factor, shift) < 1.5 * igd(build(name, **params), ZDT1)


@pytest.mark.parametrize("problem", ["zdt3", "zdt4", "zdt6", "dtlz1", "dtlz3", "dtlz7", "wfg1", "wfg4"])
@pytest.mark.slow
def test_built_in_problems_get_no_notice_even_far_from_their_fronts(problem):
    for objectives in [2] if problem.startswith("zdt") else [2, 3, 10]:
        built = moosweep.problem(problem, **({} if problem.startswith("zdt") else {"objectives": objectives}))
        # The notice of r-moead-stm on DTLZ7 is due, and has a test of its own.
        for name in ["sms-emoa", "r2-emoa", "bibea", "mombi2", "ibea"] + ["r-moead-stm"] * (problem != "dtlz7"):
            assert len(moosweep.solve(build(name, objectives), built, evaluations=60).F)
