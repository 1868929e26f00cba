import numpy as np
import pytest
from pymoo.problems import get_problem
from scipy.spatial import KDTree

import moosweep
from moosweep.geometry import nondominated

ZDT = ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6"]
SCALABLE = [f"dtlz{i}" for i in range(1, 8)] + [f"wfg{i}" for i in range(1, 10)]
INSTANCES = [(name, 2) for name in ZDT] + [(name, m) for name in SCALABLE for m in (2, 3, 5, 10)]


def build(name, objectives):
    return moosweep.problem(name) if name in ZDT else moosweep.problem(name, objectives=objectives)


def unknown(name, objectives):
    return (name in ("dtlz5", "dtlz6") and objectives > 3) or (name == "wfg3" and objectives > 2)


@pytest.mark.parametrize(("name", "objectives"), INSTANCES)
def test_values_agree_with_pymoo(name, objectives):
    ours = build(name, objectives)
    sizes = {} if name in ZDT else {"n_obj": objectives, "n_var": ours.variables}
    theirs = get_problem(name, **sizes, **({"k": ours.variables - 20} if name.startswith("wfg") else {}))
    X = np.random.default_rng(1).uniform(ours.lower, ours.upper, (200, ours.variables))
    X = np.vstack([X, ours.lower, ours.upper])
    assert np.array_equal(ours.lower, theirs.xl) and np.array_equal(ours.upper, theirs.xu)
    np.testing.assert_allclose(ours.evaluate(X), theirs.evaluate(X), rtol=1e-9, atol=1e-9)


def test_known_points():
    assert moosweep.problem("dtlz7").evaluate(np.zeros(22)).tolist() == [[0, 0, 6]]
    np.testing.assert_allclose(moosweep.problem("dtlz5").evaluate(np.full(12, 0.5)), [[0.5, 0.5, 0.5**0.5]])


@pytest.mark.parametrize(("name", "objectives"), INSTANCES)
def test_fronts_repeat_and_nothing_dominates_them(name, objectives):
    problem = build(name, objectives)
    if unknown(name, objectives):
        with pytest.raises(moosweep.InputError, match="not known"):
            problem.front()
        return
    front = problem.front(600)
    assert np.array_equal(front, build(name, objectives).front(600))
    assert 100 < len(front) < 620 and nondominated(front).all()
    found = moosweep.solve(moosweep.algorithm("nsga2"), problem, evaluations=5000).F
    assert nondominated(np.vstack([front, found + 1e-9]))[: len(front)].all()


@pytest.mark.parametrize("name", [*ZDT, "dtlz7"])
def test_two_objective_fronts_are_attained_and_even(name):
    problem = build(name, 2)
    front = problem.front()
    X = np.zeros((200_001, problem.variables))
    X[:, 0] = np.linspace(0, 1, len(X)) ** 2
    attained = problem.evaluate(X)
    assert KDTree(attained).query(front)[0].max() < 2e-4
    steps = np.linalg.norm(np.diff(front, axis=0), axis=1)
    assert KDTree(front).query(attained[nondominated(attained)])[0].max() < np.median(steps)
    assert np.percentile(steps, 99) < 1.05 * steps.min()


@pytest.mark.parametrize("name", [name for name in SCALABLE if name not in ("wfg1", "wfg3", "wfg8", "wfg9")])
def test_three_objective_fronts_are_attained(name):
    """Solutions with optimal distance variables come near every point of the front."""
    problem, rng = build(name, 3), np.random.default_rng(1)
    positions = 4 if name.startswith("wfg") else 2
    X = np.tile(
        {"dtlz6": 0.0, "dtlz7": 0.0}.get(name, 0.35 if name.startswith("wfg") else 0.5) * problem.upper, (200_000, 1)
    )
    share = rng.random((len(X), 2)) ** (0.01 if name == "dtlz4" else 1)
    if name == "wfg5":  # the values near 0 lie in a well that is 0.002 wide
        share = 0.349 + 0.002 * share
    if name.startswith("wfg"):
        share = np.repeat(share, 2, axis=1) if name in ("wfg2", "wfg4", "wfg5") else rng.beta(0.3, 0.3, (len(X), 4))
    X[:, :positions] = share * problem.upper[:positions]
    front = problem.front(300)
    scale = np.ptp(front, axis=0)
    assert KDTree(problem.evaluate(X) / scale).query(front / scale)[0].max() < 0.03


@pytest.mark.parametrize(
    ("name", "points", "volume"),
    [
        ("zdt1", 1001, 0.66616),
        ("zdt2", 1001, 0.33283),
        ("zdt3", 269, 0.51695),
        ("zdt6", 1001, 0.40168),
        ("dtlz1", 10_000, 0.82575),
        ("dtlz2", 10_000, 0.46784),
        ("dtlz7", 676, 0.32593),
    ],
)
def test_jmetal_samples_have_the_size_and_volume_of_its_files(name, points, volume):
    front = moosweep.problem(name).front("jmetal")
    assert len(front) == points
    assert moosweep.indicator("hv-ratio", front_volume=1)(front, front) == pytest.approx(volume, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("dtlz2", {"objectives": 5, "variables": 4}, "at least 5 variables"),
        ("wfg4", {"position": 3}, "multiple of"),
        ("wfg2", {"variables": 9}, "must be even"),
        ("zdt1", {"objectives": 3}, "no parameter 'objectives'"),
    ],
)
def test_impossible_sizes_are_refused(name, params, message):
    with pytest.raises(moosweep.InputError, match=message):
        moosweep.problem(name, **params)
