"""The fronts of MaF, LSMOP, UF and the DTLZ variants: they are attained, nothing beats them, and others agree."""

import json

import genoxide.problems
import moocore
import numpy as np
import pytest
from scipy.optimize import minimize, rosen, rosen_der
from scipy.spatial import KDTree

import moosweep
from moosweep._core.problem import parts_of
from moosweep.geometry import dominated_by, nondominated
from moosweep_problems._fronts.rosenbrock import lowest_point
from pareto_sets import LSMOP, MAF, POLYGONS, UF, VARIANTS, instances, optimal, positions, rosenbrock_blocks, slopes
from support import ROOT

pytestmark = pytest.mark.slow
EVOMO = json.loads((ROOT / "tests/data/oracles/maf_lsmop.json").read_text())
# For each shape, the factor that a position passes on, and the one that it gives to its own objective.
PLANE = (lambda p: p, lambda p: 1 - p)
SPHERE = (lambda p: np.cos(np.pi / 2 * p), lambda p: np.sin(np.pi / 2 * p))
CONVEX = (lambda p: 1 - SPHERE[0](p), lambda p: 1 - SPHERE[1](p))


def build(name, m):
    return moosweep.problem(name) if name in UF else moosweep.problem(name, objectives=m)


def sizes(name, counts=(2, 3, 5, 10, 15)):
    if name in UF:
        return [moosweep.problem(name).objectives]
    return [m for _, m in instances([name], counts) if name != "maf6" or m < 7]


def unfolded(H, shape):
    """The positions at which a shape points at the rows of H, and the rows' lengths in its measure."""
    passed, own = shape
    P, length = np.empty((len(H), 0)), H[:, 0]
    for h in H.T[1:]:
        p = np.full(len(H), 0.5)
        for step in 0.5 ** np.arange(2, 54):
            p += step * np.sign((own(p) * length - passed(p) * h) * (passed(1.0) - passed(0.0)))
        P, length = np.column_stack([p, P]), (length + h) / (passed(p) + own(p))
    return P, length


def position_of(name, m, F):
    """Where on the Pareto set each point of the front should be."""
    if name in POLYGONS:
        angles = np.pi / 2 - 2 * np.pi * (np.arange(1, m + 1) + (name == "maf9") / 2) / m
        ways = np.column_stack([np.cos(angles), np.sin(angles)])
        return -(F if name == "maf9" else F**2 / 2) @ ways * 2 / m * (1 - 1e-12)
    if name in ("maf7", "lsmop9", *UF[:7]):
        return F[:, :-1]
    if name == "uf9":
        return np.column_stack([F[:, 0] / np.maximum(1 - F[:, 2], 1e-300), 1 - F[:, 2]])
    if name in ("maf10", "maf11"):
        P, length = unfolded(F[:, :-1] / np.arange(2, 2 * m, 2), CONVEX)
        return np.column_stack([np.arcsin(np.sqrt(length / 2)) * 4 / np.pi, P])
    H = F[:, 2::-1] if name == "maf13" else F
    if name in ("maf3", "convex-dtlz2"):
        H = H ** np.append([0.25] * (m - 1), 0.5)
    elif name not in ("maf2", "maf6"):
        H = np.abs(H) / np.abs(H).max(axis=0)
    if name in ("maf1", "maf4", "maf15") or name.startswith("inverted"):
        H = 1 - H
    flat = name in ("maf1", "maf14", *LSMOP[:4]) or name.endswith("dtlz1")
    P = unfolded(H, PLANE if flat else SPHERE[::-1] if name == "maf12" else SPHERE)[0]
    return 2 * P - 0.5 if name == "maf2" else P


def solutions_of(name, m, problem):
    """Solutions for the points of the usual front, with Rosenbrock's function as low as the bounds allow."""
    usual = {"lsmop3": "lsmop1", "maf14": "lsmop1", "lsmop6": "lsmop5", "lsmop7": "lsmop5"}.get(name)
    X = optimal(name, m, position_of(name, m, (build(usual, m) if usual else problem).front(200)))
    for block in rosenbrock_blocks(name, m, problem.variables) if usual else ():
        slope = slopes(name, problem.variables)[block]
        first = X[:, 0].round(12)
        for x1 in np.unique(first[(X[:, block] == 10).any(axis=1)]):
            X[np.ix_(first == x1, block)] = np.minimum((lowest_point(10 * (slope - x1)) + 10 * x1) / slope, 10)
    return X


@pytest.mark.parametrize("name", MAF + LSMOP + UF + VARIANTS)
def test_fronts_are_attained_and_repeat(name):
    for m in sizes(name):
        problem = build(name, m)
        front, X = problem.front(200), solutions_of(name, m, problem)
        assert np.array_equal(front, build(name, m).front(200))
        assert len(front) == 21 if name == "uf5" else 100 <= len(front) <= 200
        assert nondominated(front).all() and len(np.unique(front, axis=0)) == len(front)
        assert not problem.violation(X).any()
        assert np.abs((problem.evaluate(X) - front) / np.abs(front).max(axis=0)).max() < 1e-6


@pytest.mark.parametrize("name", MAF + LSMOP + UF + VARIANTS)
def test_nothing_near_the_pareto_set_dominates_a_front(name):
    rng = np.random.default_rng(1)
    for m in sizes(name, (2, 3, 7)):
        problem = build(name, m)
        front, X = problem.front(200), np.repeat(solutions_of(name, m, problem), 3, axis=0)
        steps = rng.normal(size=X.shape) * 10 ** rng.uniform(-5, 0, (len(X), 1))
        moved = np.clip(X + steps * (rng.random(X.shape) < 2 / X.shape[1]), problem.lower, problem.upper)
        X = np.vstack([moved, optimal(name, m, rng.random((500, positions(name, m))))])
        assert not dominated_by(front, problem.evaluate(X) + 1e-9 * np.abs(front).max(axis=0)).any()


@pytest.mark.parametrize("name", ["maf5", "scaled-dtlz1", "scaled-dtlz2", "lsmop1", "lsmop5", "uf8"])
def test_points_are_projected_onto_the_front_along_their_rays(name):
    problem = moosweep.problem(name)
    front = problem.front(100)
    np.testing.assert_allclose(parts_of(problem).project(front * np.linspace(0.5, 3, len(front))[:, None]), front)


@pytest.mark.filterwarnings("ignore:.*times the size of most values")
@pytest.mark.parametrize("name", MAF + LSMOP + UF + VARIANTS)
def test_no_run_dominates_a_front(name):
    for m in sizes(name, (3, 5)):
        problem = build(name, m)
        front, initial = problem.front(500), solutions_of(name, m, problem)[::2]
        box = problem.lower, problem.upper, m
        for runs_on in (problem, moosweep.Problem(problem.evaluate, *box, initial=initial[:100])):
            found = moosweep.solve(moosweep.algorithm("nsga2"), runs_on, evaluations=2000).F
            assert not dominated_by(front, found + 1e-9 * np.abs(front).max(axis=0)).any()


def volume(F, low=0.0, high=1.0):
    return moocore.hypervolume((F - low) / np.subtract(high, low), ref=1.1)


@pytest.mark.parametrize("name", MAF + LSMOP)
def test_volumes_agree_with_evomos_fronts(name):
    for m in sizes(name, (2, 3)):
        theirs = EVOMO[f"{name} {m} front"]
        ours = build(name, m).front(theirs["points"])
        assert volume(ours, theirs["low"], theirs["high"]) == pytest.approx(theirs["hv"], rel=0.01)


@pytest.mark.parametrize("name", ["inverted-dtlz1", "convex-dtlz2", "scaled-dtlz1", "scaled-dtlz2"])
def test_volumes_agree_with_genoxides_fronts(name):
    for m in (2, 3):
        ours = build(name, m).front()
        theirs = np.array(getattr(genoxide.problems, name.title().replace("-", ""))(m).optimal_front(len(ours)))
        box = theirs.min(axis=0), theirs.max(axis=0)
        assert volume(ours, *box) == pytest.approx(volume(theirs, *box), rel=0.01)


# The volume up to 1.1 of each front, scaled to the unit box. An upturned front adds a slab on each of three faces.
CLOSED_FORMS = {
    **dict.fromkeys(["uf1", "uf2", "uf3"], 1.21 - 1 / 3),
    "uf4": 1.21 - 2 / 3,
    "uf5": 1.21 - 1 / 2 - 20 * 0.05**2 / 2,
    "uf6": 1.21 - 1 / 2 - 2 * 0.25**2 / 2,
    "uf7": 1.21 - 1 / 2,
    **dict.fromkeys(["uf8", "uf10"], 1.331 - np.pi / 6),
    "uf9": 1.331 - 5 / 24,
    "minus-dtlz1": 1 / 6 + 0.3 / 2 + 0.031,
    **dict.fromkeys(
        ["minus-dtlz2", "minus-dtlz3", "minus-dtlz4", "inverted-dtlz2"], np.pi / 6 + 0.3 * np.pi / 4 + 0.031
    ),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_volumes_agree_with_closed_forms(name):
    front = moosweep.problem(name).front(20_000)
    assert 0.99 < volume(front, front.min(axis=0), front.max(axis=0)) / CLOSED_FORMS[name] < 1 + 1e-12


@pytest.mark.parametrize("name", ["uf6", "uf9", "maf2", "maf3", "maf8", "maf9", "maf13"])
def test_fronts_are_even_and_leave_nothing_out(name):
    """What no other solution with optimal distances dominates lies near the sample. That confirms UF9's triangles."""
    problem = moosweep.problem(name)
    m, front = problem.objectives, problem.front(500)
    steps = np.linspace(-1 if name in POLYGONS else 0, 1, 201 if m == 3 else 20_001)
    P = np.stack(np.meshgrid(*[steps] * (m - 1)), axis=-1).reshape(-1, m - 1)
    F = problem.evaluate(optimal(name, m, P))
    tree = KDTree(front)
    gaps = tree.query(front, 2)[0][:, 1]
    best = nondominated(np.vstack([F, front]).round(12))[: len(F)]
    assert tree.query(F[best])[0].max() < 2 * np.median(gaps)
    assert np.percentile(gaps, 95) < 3 * np.percentile(gaps, 5)


@pytest.mark.parametrize("m", [4, 5, 6, 7, 10])
def test_maf9s_constraint_leaves_only_the_polygon_optimal(m):
    problem, rng = build("maf9", m), np.random.default_rng(1)
    X = rng.normal(size=(1500, 2)) * np.geomspace(1, m, 1500)[:, None]
    X = X[np.linalg.norm(X, axis=1) > 1]
    beaten = dominated_by(problem.evaluate(X) + 0.03, problem.front(5000))  # 0.03 is the sample's spacing
    assert beaten[problem.violation(X) == 0].all() and beaten.all() == (m < 5)


@pytest.mark.parametrize(("m", "n", "known"), [(6, 15, True), (7, 16, False), (7, 8, True), (4, 600, False)])
def test_maf6_has_a_front_only_where_its_curve_dominates_all_else(m, n, known):
    problem = moosweep.problem("maf6", objectives=m, variables=n)
    X = np.random.default_rng(1).random((500, n))
    X[:250, 0], X[:250, 1 : m - 1], X[:250, m - 1 :] = 0, 1, np.linspace(0.51, 1, 250)[:, None]
    assert problem.has_front == known == dominated_by(problem.evaluate(X), problem.front("conventional")).all()


@pytest.mark.parametrize(("name", "m"), [("lsmop3", 10), ("lsmop6", 3), ("lsmop7", 2), ("maf14", 15)])
def test_the_conventional_front_is_out_of_reach_where_bounds_cut_off_rosenbrocks_optimum(name, m):
    problem = build(name, m)
    behind = problem.front() - problem.front("conventional")
    assert behind.min() == 0 and behind.max() > 1e-3
    assert np.array_equal(problem.front("conventional"), build("lsmop5" if m < 10 else "lsmop1", m).front())


@pytest.mark.parametrize("ends", [(0.2, 1.3), (0.6, 0.9), (0.9, 0.05), (1.4, 0.4), (0.0, 0.3)])
def test_no_local_search_beats_the_lowest_point(ends):
    ceilings, rng = np.linspace(*ends, 12), np.random.default_rng(1)
    z = lowest_point(ceilings)
    box = [(-9, ceiling) for ceiling in ceilings]
    starts = [ceilings, *rng.uniform(-1, ceilings, (8, 12))]
    assert (z <= ceilings).all()
    assert rosen(z) < min(minimize(rosen, start, jac=rosen_der, bounds=box).fun for start in starts) + 1e-6
