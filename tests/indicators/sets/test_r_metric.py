"""Li, Deb and Yao: the five steps, and the artificial scenarios of section V."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import moosweep
from moosweep import indicator
from moosweep._core.indicator import front_of
from moosweep.geometry import lattice
from support import on_sphere

LINE = lattice(2, 669)


def scores(sets, front, preference):
    """R-IGD and negated R-HV, so that less is better in both."""
    igd, hv = (indicator(name, preference=preference) for name in ("r-igd", "r-hv"))
    return np.array([[igd(F, front) for F in sets], [-hv(F) for F in sets]])


def tenths(shape):
    """Ten short sets of 40 points, the i-th around f1 = i/10."""
    return [np.column_stack([x, shape(x)]) for x in (np.linspace(i / 10 - 0.08, i / 10, 40) for i in range(1, 11))]


def falls_then_rises(values, at):
    return (np.diff(values[: at + 1]) < 0).all() and (np.diff(values[at:]) > 0).all()


def test_one_point():
    assert indicator("r-hv", preference=[0.5, 0.5])([[0.6, 0.6]]) == pytest.approx(3.61)


@pytest.mark.parametrize(("objectives", "delta"), [(2, 0.2), (3, 0.35), (5, 0.8)])
def test_steps_follow_the_paper(objectives, delta):
    rng = np.random.default_rng(objectives)
    F, P = on_sphere(rng, 60, objectives) * 1.05, on_sphere(rng, 3000, objectives)
    z, w = rng.uniform(0.1, 0.4, objectives), rng.uniform(0.5, 1.5, objectives)

    def trimmed(S):
        pivot = S[((S - z) / w).max(axis=1).argmin()]
        return S[(np.abs(S - pivot) <= delta / 2).all(axis=1)], pivot

    kept, pivot = trimmed(F)
    moved = kept + z + ((pivot - z) / w).max() * w - pivot
    for direction in ({"weights": w}, {"worst": z + 2 * w}):
        settings = {"preference": z, "delta": delta, **direction}
        assert indicator("r-igd", **settings)(F, P) == pytest.approx(cdist(trimmed(P)[0], moved).min(axis=1).mean())
        assert indicator("r-hv", **settings)(F) == pytest.approx(indicator("hv", reference=z + 2 * w)(moved))


def test_prescreening():
    hv = indicator("r-hv", preference=[0.5, 0.5])
    assert math.isnan(hv([[0.6, 0.6]], others=[[[0.5, 0.6]]]))
    assert hv([[0.6, 0.6]], others=[[[0.6, 0.6]]]) == pytest.approx(3.61)
    assert hv([[0.6, 0.6], [0.1, 0.7]], others=[[[0.55, 0.55]]]) == pytest.approx(1.8**2)


def test_a_focused_set_beats_a_spread_one():
    x = np.linspace(0.08, 0.18, 20)
    values = scores([np.column_stack([x, 1 - x]), lattice(2, 19)], LINE, [0.16, 0.9])
    assert (values[:, 0] < values[:, 1]).all()


def test_ten_sets_on_a_line():
    assert all(falls_then_rises(row, 1) for row in scores(tenths(lambda x: 1 - x), LINE, [0.16, 0.9]))


@pytest.mark.parametrize(("preference", "best"), [([0.2, 0.5], 2), ([0.6, 0.3], 5), ([1.1, -0.1], 9)])
def test_ten_sets_on_zdt1(preference, best):
    values = scores(tenths(lambda x: 1 - np.sqrt(x)), moosweep.problem("zdt1").front(10_000), preference)
    assert all(falls_then_rises(row, best) for row in values)


@pytest.mark.parametrize("preference", [[0.05, 0.05, 0.2], [0.3, 0.3, 0.2]])
def test_twenty_one_sets_on_dtlz1(preference):
    centres = lattice(3, 5) * 0.4 + 0.1 / 3
    patch = np.array([[a, b, -a - b] for a in np.linspace(-0.015, 0.015, 5) for b in np.linspace(-0.015, 0.015, 5)])
    values = scores([centre + patch for centre in centres], moosweep.problem("dtlz1").front(10_000), preference)
    gaps = np.linalg.norm(centres - preference, axis=1)
    np.testing.assert_allclose(gaps[values.argmin(axis=1)], gaps.min())


def test_five_pieces_of_zdt3():
    front = moosweep.problem("zdt3").front(10_000)
    pieces = np.split(front, np.flatnonzero(np.diff(front[:, 0]) > 0.05) + 1)
    for row in scores(pieces, front, [0.5, 0.0]):
        assert row.argsort().tolist()[:2] == [2, 3] and row.argmax() == 0


def test_two_reference_points():
    sets = tenths(lambda x: 1 - np.sqrt(x))
    pairs = [np.vstack([sets[a - 1], sets[b - 1]]) for a, b in ((3, 6), (1, 2), (4, 5), (3, 4), (6, 7))]
    igd, hv = scores(pairs, moosweep.problem("zdt1").front(10_000), [[0.2, 0.5], [0.6, 0.3]])
    assert igd.argmin() == hv.argmin() == 0
    assert igd.argmax() == 1
    assert max(igd[2], igd[3]) < igd[4]


@pytest.mark.parametrize(
    "preference", [[0.1, 0.3, 0.2, 0.4, 0.2], [0.3, 0.3, 0.3, 0.1, 0.3, 0.55, 0.35, 0.35, 0.25, 0.45]]
)
@pytest.mark.parametrize("delta", [0.2, 0.5])
def test_the_region_is_dense_with_many_objectives(preference, delta):
    z = np.array(preference)
    front = front_of(moosweep.problem("dtlz2", objectives=len(z)))
    region = indicator("r-igd", preference=z, delta=delta)._region(front)
    pivot = z + np.roots([len(z), 2 * z.sum(), z @ z - 1]).max()
    assert len(region) == 5000 and np.abs(region - pivot).max() <= delta / 2 + 1e-9
    np.testing.assert_allclose(np.linalg.norm(region, axis=1), 1)
    assert (np.ptp(region, axis=0) > 0.6 * delta).all()


def test_a_sparse_region_gets_a_notice():
    with pytest.warns(moosweep.Notice, match="give a denser front"):
        indicator("r-igd", preference=[0.5, 0.5])([[0.6, 0.6]], lattice(2, 4))
