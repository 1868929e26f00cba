import math

import moocore
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import moosweep
from moosweep import InputError, Notice, indicator
from moosweep._registry import registry
from moosweep.geometry import lattice
from support import on_sphere

CORNERS = [[0, 1], [1, 0]]


def test_hypervolume_cases():
    with pytest.warns(Notice, match="no point is inside the reference box"):
        assert indicator("hv", reference=[3, 3])([[4, 4]]) == 0
    assert indicator("hv", reference=[3, 3])([[1, 2], [2, 1], [4, 0]]) == 3
    with pytest.warns(Notice):
        assert indicator("hv", reference=[1, 1])(CORNERS) == 0
    assert indicator("hv", reference=[1.1, 1.1])(CORNERS) == pytest.approx(0.21)
    assert indicator("hv", reference=[0, 600])([[30, 300], [40, 500]], maximise=[True, False]) == 10_000
    assert indicator("hv", reference=[1.1, 1.1])(lattice(2, 19)) == pytest.approx(0.6837, abs=5e-5)


def test_hv_scales_by_the_front_without_a_reference():
    assert indicator("hv")([[15, 300]], front=[[10, 400], [20, 200]]) == pytest.approx(0.6**2)


def test_igd_cases():
    assert indicator("igd")([[1, 1]], CORNERS) == 1
    assert indicator("igd-jmetal")([[1, 1]], CORNERS) == pytest.approx(0.5**0.5)
    assert indicator("IGD")([[0, 1], [1, 1]], CORNERS) == pytest.approx(0.5**0.5)


def test_a_run_that_beats_the_front_is_not_clipped():
    front = [[0, 1], [0.5, 0.5], [1, 0]]
    assert indicator("hv-ratio")([[-1, -1]], front) == 4 / 0.25
    assert indicator("epsilon")([[-1, -1]], front) == -1


@pytest.mark.parametrize("name", [entry.name for entry in registry.active().entries("indicator")])
def test_nan_is_an_error_that_names_the_row(name):
    params = {"preference": [0.5, 0.5]} if name.startswith("r-") else {}
    with pytest.raises(InputError, match="row 1 of the set holds NaN"):
        indicator(name, **params)([[0, 1], [np.nan, 0]], CORNERS)


@pytest.mark.parametrize("objectives", [2, 3, 5, 9])
def test_distance_indicators_follow_their_formulas(objectives):
    rng = np.random.default_rng(objectives)
    A = on_sphere(rng, 40, objectives) * 3.3
    P = on_sphere(rng, 700, objectives) * 3
    D = cdist(A, P)
    scaled = cdist(*((S - P.min(axis=0)) / np.ptp(P, axis=0) for S in (A, P)))
    expected = {
        "gd": D.min(axis=1).mean(),
        "igd": D.min(axis=0).mean(),
        "igd-plus": np.linalg.norm(np.maximum(A[:, None] - P, 0), axis=2).min(axis=0).mean(),
        "epsilon": (A[:, None] - P).max(axis=2).min(axis=0).max(),
        "gd-jmetal": np.linalg.norm(scaled.min(axis=1)) / len(A),
        "igd-jmetal": np.linalg.norm(scaled.min(axis=0)) / len(P),
    }
    for name, value in expected.items():
        assert indicator(name)(A, P) == pytest.approx(value, rel=1e-12), name
    assert indicator("igd", normalise=True)(A, P) == pytest.approx(scaled.min(axis=0).mean())
    assert indicator("delta-p", p=2)(A, P) == pytest.approx(moocore.avg_hausdorff_dist(A, P, p=2))


def test_large_sets_take_the_tree_to_the_same_result():
    A, P = (on_sphere(np.random.default_rng(seed), 2100, 3) for seed in (1, 2))
    assert indicator("igd")(A, P) == pytest.approx(cdist(A, P).min(axis=0).mean())


def test_spread():
    assert indicator("spread")(lattice(2, 10), lattice(2, 100)) == pytest.approx(0, abs=1e-12)
    assert indicator("spread")([[0.5, 0.5]] * 3, CORNERS) == 1
    # Gaps of 0.1, 0.1 and 0.3 and missed ends of 0.2 and 0.4, all times √2.
    expected = (0.6 + 2 * (1 / 6 - 0.1) + (0.3 - 1 / 6)) / (0.6 + 0.5)
    assert indicator("spread")([[0.2, 0.8], [0.3, 0.7], [0.6, 0.4]], CORNERS) == pytest.approx(expected)


def test_r2_and_contributions():
    rng = np.random.default_rng(1)
    F, W = on_sphere(rng, 12, 3), rng.dirichlet(np.ones(3), 50)
    U = (W * np.abs(F[:, None] + 0.1)).max(axis=2)
    r2 = indicator("r2", weights=W, utopia=[-0.1] * 3)
    assert r2(F) == pytest.approx(U.min(axis=0).mean())
    loss = [np.delete(U, i, axis=0).min(axis=0).mean() - U.min(axis=0).mean() for i in range(12)]
    np.testing.assert_allclose(r2.contributions(F), loss, atol=1e-15)
    np.testing.assert_allclose(
        indicator("hv", reference=[4, 4]).contributions([[1, 3], [2, 2], [3, 1], [5, 5]]), [1, 1, 1, 0]
    )


def test_hv_approx_is_seeded_and_near():
    F = on_sphere(np.random.default_rng(1), 30, 5) * [1, 10, 100, 1, 1]
    reference = [1.1, 11, 110, 1.1, 1.1]
    first, again, other = (indicator("hv-approx", reference=reference, seed=seed)(F) for seed in (1, 1, 2))
    assert first == again != other
    assert first == pytest.approx(moocore.hypervolume(F, ref=reference), rel=0.02)


def test_hv_ratio_takes_many_objectives():
    # The region outside the unit ball has the volume 1 - π⁴/(24·256) in eight dimensions; a sample has less.
    problem = moosweep.problem("dtlz2", objectives=8)
    assert indicator("hv-ratio")(problem.front(), problem) == 1
    assert 0.5 < indicator("hv-ratio", front_volume=1 - math.pi**4 / (24 * 256))(problem.front(), problem) < 1


def test_coverage():
    A, B = [[1, 1], [0, 3]], [[1, 1], [1.5, 0.5], [0.5, 3], [0.2, 4]]
    assert indicator("coverage")(A, others=[B]) == 0.5
    assert indicator("coverage")(B, others=[A]) == 0


def test_mismatches_are_named():
    with pytest.raises(InputError, match="at least two objectives"):
        indicator("igd")([[1], [2]], [[0]])
    with pytest.raises(InputError, match="the front has 3 objectives and the set has 2"):
        indicator("igd")(CORNERS, [[0, 0, 1]])
    with pytest.raises(InputError, match="reference has 3 values for 2 objectives"):
        indicator("hv", reference=[1, 1, 1])(CORNERS)
    with pytest.raises(InputError, match="needs a reference front"):
        indicator("igd")(CORNERS)
