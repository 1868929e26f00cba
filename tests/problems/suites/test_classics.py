import functools

import genoxide.problems
import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem
from scipy.spatial import KDTree

import moosweep
from moosweep.geometry import nondominated

pytestmark = pytest.mark.slow
GENOXIDE = {name: name.capitalize() for name in ("kursawe", "viennet1", "viennet2", "viennet3", "bnh", "srn", "tnk")}
GENOXIDE |= {"osy": "Osy", "fonseca": "FonsecaFleming"}


def peer(name):
    return getattr(genoxide.problems, GENOXIDE[name])()


@functools.cache
def found(name):
    return moosweep.solve(moosweep.algorithm("nsga2"), moosweep.problem(name), evaluations=10_000)


def solutions(name):
    """Random ones, the corners, and some on both sides of the front."""
    problem, rng, best = moosweep.problem(name), np.random.default_rng(1), found(name).X
    near = np.clip(best + rng.normal(0, 0.01, best.shape), problem.lower, problem.upper)
    anywhere = rng.uniform(problem.lower, problem.upper, (200, problem.variables))
    return np.vstack([anywhere, problem.lower, problem.upper, best, near])


@pytest.mark.parametrize("name", GENOXIDE)
def test_values_and_violations_agree_with_genoxide(name):
    problem = moosweep.problem(name)
    X = solutions(name)
    theirs = peer(name).evaluate(X)
    if problem.constrained:
        theirs, violation = theirs
        np.testing.assert_allclose(problem.violation(X), violation, rtol=1e-9, atol=1e-12)
    np.testing.assert_allclose(problem.evaluate(X), theirs, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("name", ["bnh", "srn", "tnk", "osy"])
def test_values_bounds_and_feasibility_agree_with_pymoo(name):
    problem, theirs = moosweep.problem(name), get_problem(name)
    np.testing.assert_allclose([problem.lower, problem.upper], [theirs.xl, theirs.xu], atol=1e-20)
    X = np.maximum(solutions(name), theirs.xl)
    F, G = theirs.evaluate(X)
    np.testing.assert_allclose(problem.evaluate(X), F, rtol=1e-9)
    assert np.array_equal(problem.violation(X) > 0, (G > 0).any(axis=1))


@pytest.mark.parametrize("name", GENOXIDE)
def test_a_front_is_near_all_that_a_run_finds_and_is_not_beaten(name):
    problem = moosweep.problem(name)
    front, F = problem.front(600), found(name).F
    assert len(front) == 600 and nondominated(front).all()
    scale = np.ptp(front, axis=0)
    slack = 1e-4 if problem.best_known else 1e-9
    assert nondominated(np.vstack([front, F + slack * scale]))[: len(front)].all()
    assert moocore.epsilon_additive(front / scale, ref=F / scale) < 0.02


@pytest.mark.parametrize("name", ["fonseca", "viennet1", "srn", "tnk", "osy"])
def test_a_front_is_that_of_genoxide(name):
    ours, theirs = moosweep.problem(name).front(), np.asarray(peer(name).optimal_front(20_000))
    scale = np.ptp(theirs, axis=0)
    near = 0.003 if ours.shape[1] == 2 else 0.02
    assert KDTree(theirs / scale).query(ours / scale)[0].max() < near
    assert KDTree(ours / scale).query(theirs / scale)[0].max() < near


@pytest.mark.parametrize("name", ["kursawe", "viennet2", "viennet3"])
def test_a_front_has_the_ideal_and_nadir_that_genoxide_derives(name):
    front = moosweep.problem(name).front(1000)
    ends = [peer(name).ideal_point, peer(name).nadir_point]
    np.testing.assert_allclose([front.min(axis=0), front.max(axis=0)], ends, atol=1e-3)


def test_bnh_has_the_front_of_pymoo():
    ours, theirs = moosweep.problem("bnh").front(), get_problem("bnh")._calc_pareto_front(20_000)
    assert KDTree(theirs).query(ours)[0].max() < 0.01 and KDTree(ours).query(theirs)[0].max() < 0.3


def test_other_numbers_of_variables():
    X = np.random.default_rng(1).uniform(-1, 1, (20, 7))
    for name in ("kursawe", "fonseca"):
        theirs = getattr(genoxide.problems, GENOXIDE[name])(7).evaluate(X)
        np.testing.assert_allclose(moosweep.problem(name, variables=7).evaluate(X), theirs, rtol=1e-9)
    with pytest.raises(moosweep.InputError, match="not known"):
        moosweep.problem("kursawe", variables=7).front()
