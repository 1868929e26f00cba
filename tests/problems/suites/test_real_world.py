import json

import moocore
import numpy as np
import pytest

import moosweep
from moosweep._core.problem import parts_of
from moosweep.geometry import nondominated
from moosweep_problems._fronts.stored import stored_solutions
from moosweep_problems._searches.archive import Search
from moosweep_problems._searches.exact import gear_trains
from moosweep_problems._suites.real_world.re_suite import CAR_CAB
from support import ROOT

pytestmark = pytest.mark.slow
ORACLES = json.loads((ROOT / "tests/data/oracles/real_world.json").read_text())
TWINS = {"cre21": "re31", "cre22": "re32", "cre23": "re33", "cre24": "re35", "cre25": "re36"}
TWINS |= {"cre31": "re41", "cre32": "re42", "cre51": "re61"}
# Of the fronts in ryojitanabe/reproblems at 2884574, scaled by the ideal and nadir points, up to 1.1.
PUBLISHED_VOLUMES = {
    "re21": 0.88856,
    "re22": 0.76275,
    "re23": 1.16355,
    "re24": 1.17126,
    "re25": 1.08118,
    "re31": 1.33100,
    "re32": 1.33064,
    "re33": 1.01431,
    "re34": 1.05056,
    "re35": 1.30325,
    "re36": 1.00596,
    "re37": 0.84720,
    "re41": 0.82135,
    "re42": 0.41083,
    "re61": 1.22244,
}


def scaled(problem, F):
    return (F - problem.ideal) / (problem.nadir - problem.ideal)


def volume(problem, F):
    reference = np.full(problem.objectives, 1.1)
    if problem.objectives > 4:
        return moocore.hv_approx(scaled(problem, F), ref=reference, nsamples=30_000)
    return moocore.hypervolume(scaled(problem, F), ref=reference)


@pytest.mark.parametrize("name", ORACLES)
def test_values_and_feasibility_agree_with_another_implementation(name):
    problem, oracle = moosweep.problem(name), ORACLES[name]
    X, theirs = np.array(oracle["X"]), np.array(oracle["values"])
    ours = CAR_CAB(X) if name == "re91" else problem.evaluate(X)
    if problem.constrained:
        parts = parts_of(problem)
        G = parts.evaluate(parts.space.rounded(X) if parts.space else X)[:, problem.objectives :]
        ours = np.hstack([ours, np.maximum(G, 0)])
        np.testing.assert_allclose(problem.violation(X), theirs[:, problem.objectives :].sum(axis=1), rtol=1e-7)
    np.testing.assert_allclose(ours, theirs, rtol=1e-7)  # so a 0 must be a 0

    bounds = np.array(oracle["bounds"])
    if name == "re24":
        bounds[0, 1] = 0.5  # the authors'; VAMOS has 4
    if name == "re25":
        bounds[0, 2] = 0.092  # the thinnest wire that their 0.09 rounds to
    np.testing.assert_allclose([problem.lower, problem.upper], bounds, rtol=1e-11)


@pytest.mark.parametrize("name", [name for name in ORACLES if name != "re21"])
def test_a_stored_front_is_attained_by_feasible_designs(name):
    problem, rows = moosweep.problem(name), stored_solutions(name)
    X, front = rows[:, : problem.variables], problem.front()
    assert (problem.lower <= X).all() and (problem.upper >= X).all() and not problem.violation(X).any()
    F = CAR_CAB(rows) if name == "re91" else problem.evaluate(X)  # which rounds the discrete variables
    assert np.array_equal(np.unique(F, axis=0), front) and nondominated(front).all()
    few = problem.front(15)
    assert len(few) == 15 and np.array_equal(few.min(axis=0), front.min(axis=0))


@pytest.mark.parametrize("name", PUBLISHED_VOLUMES)
def test_a_front_has_the_published_volume_and_reaches_the_published_ideal(name):
    problem = moosweep.problem(name)
    assert volume(problem, problem.front()) == pytest.approx(PUBLISHED_VOLUMES[name], rel=0.01)
    np.testing.assert_allclose(scaled(problem, problem.front()).min(axis=0), 0, atol=1e-4)


def test_the_four_bar_truss_has_its_exact_front_and_nadir():
    problem = moosweep.problem("re21")
    front, root = problem.front(), 2**0.5
    np.testing.assert_allclose(front[[0, -1]], problem.evaluate([[1, root, root, 1], [3, 3, root, 3]]))
    np.testing.assert_allclose(front.max(axis=0), problem.nadir)
    found = moosweep.solve(moosweep.algorithm("nsga2"), problem, evaluations=10_000).F
    assert nondominated(np.vstack([front, found * (1 + 1e-9)]))[: len(front)].all()


@pytest.mark.parametrize("name", TWINS)
def test_re_sums_the_violations_of_its_twin_and_does_not_beat_its_front(name):
    constrained, summed = moosweep.problem(name), moosweep.problem(TWINS[name])
    X = stored_solutions(TWINS[name])
    F = summed.evaluate(X)
    np.testing.assert_allclose(F, np.column_stack([constrained.evaluate(X), constrained.violation(X)]), rtol=1e-14)
    front = constrained.front()
    feasible = F[F[:, -1] == 0, :-1] + 0.01 * np.ptp(front, axis=0)
    assert len(feasible) and nondominated(np.vstack([front, feasible]))[: len(front)].all()


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("re22", [0.2, 0, 0]),
        ("re22", [15, 0, 40]),
        ("re22", [0.2, 5e-324, 40]),
        ("re33", [75, 75, 1000, 11]),
        ("re33", [80, 80, 3000, 20]),
    ],
)
def test_a_division_by_zero_gives_a_huge_violation(name, x):
    F = moosweep.problem(name).evaluate(x)
    assert np.isfinite(F).all() and 1e11 < F[0, -1] < 1e20


def test_a_brake_without_a_disc_is_infeasible_and_has_its_neighbours_objectives():
    problem, X = moosweep.problem("cre23"), [[78, 78, 2000, 15], [78, 78 + 1e-9, 2000, 15]]
    np.testing.assert_allclose(*problem.evaluate(X), atol=1e-9)
    assert 1e14 < problem.violation(X)[0] < np.inf


def test_results_hold_the_sizes_themselves():
    result = moosweep.solve(moosweep.algorithm("nsga2"), moosweep.problem("re25"), evaluations=2000)
    assert 0.092 in result.X[:, 2] and set(result.X[:, 2]) <= set(moosweep.problem("re25").space["wire"].options)
    areas = moosweep.problem("re22").space["steel_area"].options
    assert len(areas) == 76 and 10 in areas and 3.1 not in areas


@pytest.mark.filterwarnings("ignore:this algorithm works on raw objectives")
@pytest.mark.parametrize("algorithm", ["nsga2", "moead"])
def test_the_car_cab_draws_from_the_seed(algorithm):
    def run(seed):
        solver = moosweep.algorithm(algorithm, population=45)
        return moosweep.solve(solver, moosweep.problem("re91"), evaluations=200, seed=seed).F

    assert np.array_equal(run(1), run(1)) and not np.array_equal(run(1), run(2))


def test_the_car_cab_draws_anew_for_each_design():
    """The abdomen's load is linear in two of the draws, whose deviations are 0.006 and 10."""
    F = parts_of(moosweep.problem("re91")).evaluate(np.ones((40_000, 7)), np.random.default_rng(1))
    assert F[:, 1].mean() == pytest.approx(1.16 - 0.3717 - 0.484 * 0.192, abs=1e-3)
    assert F[:, 1].std() == pytest.approx(np.hypot(0.484 * 0.006, 10 * (0.01343 - 0.00931)), rel=0.02)


def test_the_searches_find_the_fronts_again():
    hatch, gears = moosweep.problem("re24"), moosweep.problem("cre25")
    assert volume(hatch, hatch.evaluate(Search(hatch).front(100))) == pytest.approx(PUBLISHED_VOLUMES["re24"], rel=0.01)
    assert np.array_equal(np.unique(gears.evaluate(gear_trains(gears)), axis=0), gears.front())
