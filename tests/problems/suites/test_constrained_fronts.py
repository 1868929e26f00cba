"""The fronts of MW, LIR-CMOP, DAS-CMOP and C-DTLZ: attained, unbeaten, whole and even."""

import genoxide.problems
import moocore
import numpy as np
import pytest
from scipy.spatial import KDTree

import moosweep
from constrained_cases import assert_true_front, assert_unbeaten, reaching
from moosweep.geometry import nondominated
from moosweep_problems._fronts.constrained import Rays, constrained_curve

pytestmark = pytest.mark.slow
C_DTLZ = {title.lower(): title for title in ["C1Dtlz1", "C1Dtlz3", "C2Dtlz2", "C3Dtlz1", "C3Dtlz4"]}
TITLES = {f"mw{k}": f"Mw{k}" for k in range(1, 15)} | {f"dascmop{k}": f"DasCmop{k}" for k in range(1, 10)} | C_DTLZ
# A reference point's coordinate, and the hypervolume of the file in jMetal/jMetal at 98c84d712.
JMETAL = {
    "lircmop1": (1.7, 0.7708),
    "lircmop2": (1.7, 1.1041),
    "lircmop3": (1.6, 0.5081),
    "lircmop4": (1.6, 0.852),
    "lircmop5": (1.9, 1.0925),
    "lircmop6": (1.9, 0.7592),
    "lircmop7": (2.6, 1.9392),
    "lircmop8": (2.6, 1.9392),
    "lircmop9": (2.4, 3.6412),
    "lircmop10": (1.9, 2.5612),
    "lircmop11": (2.4, 4.2213),
    "lircmop12": (2.8, 5.1626),
    "lircmop13": (1.9, 4.227),
    "lircmop14": (1.9, 4.0165),
}
DOTTED = ["mw5", "lircmop11", "lircmop12", "dascmop3", "dascmop6"]


@pytest.mark.parametrize("name", [*TITLES, *JMETAL])
def test_a_front_is_attained_unbeaten_and_as_large_as_another_source_has_it(name):
    problem = moosweep.problem(name)
    size = 1000 if problem.objectives == 2 else 5050 if name in JMETAL else 1500
    front = problem.front(size)
    assert nondominated(front).all() and len(np.unique(front, axis=0)) == len(front)
    assert len(front) < 0.1 * size if name in DOTTED else 0.95 * size < len(front) < 1.05 * size
    some = front[:: max(len(front) // 40, 1)]
    assert_true_front(name, problem, some)

    if name in JMETAL:
        reference, volume = JMETAL[name]
    else:
        given = {"difficulty": 8} if name.startswith("das") else {}
        theirs = np.array(getattr(genoxide.problems, TITLES[name])(**given).optimal_front(size))
        reference = 1.1 * theirs.max(axis=0)
        volume = moocore.hypervolume(theirs, ref=reference)
        assert_unbeaten(front, theirs)
        assert KDTree(front / reference).query(theirs / reference)[0].max() < (0.002 if size == 1000 else 0.03)
    assert moocore.hypervolume(front, ref=reference) == pytest.approx(volume, rel=0.01)

    # A run that starts on the front spends its whole budget on beating it.
    X = reaching(name, problem, some)
    started = moosweep.Problem(problem._evaluate, problem.lower, problem.upper, problem.objectives, initial=X)
    found = moosweep.solve(moosweep.algorithm("nsga2"), started, evaluations=5000).F
    assert len(found)
    assert_unbeaten(front, found)


@pytest.mark.parametrize("objectives", [2, 5, 10])
@pytest.mark.parametrize("name", ["mw4", "mw8", "mw14", *C_DTLZ])
def test_fronts_of_other_numbers_of_objectives_are_attained_and_unbeaten(name, objectives):
    problem = moosweep.problem(name, objectives=objectives)
    front = problem.front(80)
    assert 60 <= len(front) <= 85 and np.array_equal(front, problem.front(80))
    assert_true_front(name, problem, front)


@pytest.mark.parametrize(
    ("number", "difficulty"),
    [(1, 11), (1, 15), (2, 12), (2, (1, 0, 1)), (3, 9), (3, (0.3, 0, 0.31)), (7, (0, 0.5, 1)), (8, 11), (9, 16)],
)
def test_fronts_of_other_difficulties_are_attained_and_unbeaten(number, difficulty):
    name = f"dascmop{number}"
    problem = moosweep.problem(name, difficulty=difficulty)
    assert_true_front(name, problem, problem.front(80))


@pytest.mark.parametrize(("name", "spots"), [("mw5", 16), ("lircmop11", 7), ("lircmop12", 8)])
def test_a_front_of_spots_has_each_of_them(name, spots):
    front = moosweep.problem(name).front()
    assert 1 + (np.linalg.norm(np.diff(front, axis=0), axis=1) > 0.02).sum() == spots


def test_the_isolated_points_of_mw5_are_where_its_wave_vanishes():
    angle = np.cbrt(np.arange(8) * np.pi / 6) / 2
    points = np.column_stack([np.cos(angle), np.sin(angle)])
    assert KDTree(moosweep.problem("mw5").front(100)).query([*points, *points[:, ::-1]])[0].max() < 1e-7


def test_the_front_of_mw11_has_its_isolated_point():
    assert [1, 1] in moosweep.problem("mw11").front(100).tolist()


def test_the_end_of_dascmop_that_rounding_makes_infeasible_is_not_on_its_front():
    problem = moosweep.problem("dascmop4")
    X = reaching("dascmop4", moosweep.problem("dascmop4", difficulty=6), np.array([[1.6, 0.6]]))
    assert X[0, 0] == 1 and 0 < problem.violation(X)[0] < 1e-14
    assert problem.front(100)[:, 0].max() == pytest.approx(1.45)


@pytest.mark.parametrize("name", ["mw9", "mw12", "mw13", "lircmop7"])
def test_fronts_on_boundaries_are_even(name):
    steps = np.linalg.norm(np.diff(moosweep.problem(name).front(), axis=0), axis=1)
    steps = steps[steps < 0.1]
    assert steps.max() < 1.02 * np.median(steps) and np.percentile(steps, 1) > 0.98 * np.median(steps)


@pytest.mark.parametrize(("name", "least"), [("c3dtlz4", 6), ("dascmop1", 6), ("dascmop9", 6)])
def test_there_is_no_front_where_too_few_variables_may_not_reach_it(name, least):
    assert moosweep.problem(name, variables=least).has_front
    with pytest.raises(moosweep.InputError, match="not known"):
        moosweep.problem(name, variables=least - 1).front()


def line_where(constraint):
    return Rays(lambda X: np.column_stack([X[:, 0] + X[:, 1], 1 - X[:, 0] + X[:, 1], constraint(X[:, 1])]), 2, 0, 1)


def test_the_sampler_finds_a_feasible_stretch_that_is_thinner_than_its_steps():
    front = constrained_curve(line_where(lambda g: np.minimum((g - 0.3) * (g - 0.300001), 0.7 - g)), 10)
    np.testing.assert_allclose(front, np.linspace([0.3, 1.3], [1.3, 0.3], 11), atol=1e-9)


def test_the_sampler_says_when_nothing_is_feasible():
    with pytest.raises(moosweep.InputError, match="none of its solutions is feasible"):
        constrained_curve(line_where(lambda g: 2 - g), 10)
