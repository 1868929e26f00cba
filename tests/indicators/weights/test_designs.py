"""The designs of weight vectors."""

import math

import moocore
import numpy as np
import pytest
from scipy.spatial import KDTree

from moosweep.geometry import lattice, lattice_divisions
from moosweep_algorithms import weight_vectors


@pytest.mark.parametrize("design", ["lattice", "two-layer", "angles", "random"])
@pytest.mark.parametrize("objectives", [2, 3, 5, 15])
@pytest.mark.parametrize("count", [1, 2, 7, 100])
def test_any_count_gives_distinct_vectors_on_the_simplex(design, objectives, count):
    W = weight_vectors(design, objectives, count)
    assert W.shape == (count, objectives) and W.min() >= 0 and len(np.unique(W.round(6), axis=0)) == count
    np.testing.assert_allclose(W.sum(axis=1), 1)


@pytest.mark.parametrize(("objectives", "count"), [(3, 50), (3, 100), (4, 77), (5, 100), (8, 150), (10, 100)])
def test_a_count_between_lattices_is_well_spread(objectives, count):
    """No two vectors are much nearer than in the next finer lattice."""
    W = weight_vectors("lattice", objectives, count)
    assert KDTree(W).query(W, k=2)[0][:, 1].min() > 0.75 * math.sqrt(2) / (lattice_divisions(objectives, count) + 1)


def test_lattices_and_layers():
    assert np.array_equal(weight_vectors("lattice", 3, 91), lattice(3, 12))
    assert len(np.unique(lattice(5, 5), axis=0)) == math.comb(9, 4)
    # Deb and Jain's 275 points for ten objectives: three divisions outside and two inside.
    assert (weight_vectors("two-layer", 10, 275).min(axis=1) > 0).sum() == 55


def test_angles():
    slopes = np.tan(np.linspace(0, np.pi / 2, 9)[:-1])
    np.testing.assert_allclose(weight_vectors("angles", 2, 9)[:-1, 0], slopes / (slopes + 1))


@pytest.mark.parametrize("objectives", [2, 3])
def test_hypervolume_vectors_are_algorithm_1(objectives):
    cuts = np.sort(np.random.default_rng(0).random((10_000, objectives - 1)), axis=1)
    W = np.empty((0, objectives))
    for vector in np.diff(cuts, prepend=0, append=1):
        W = np.vstack([W, vector])
        if len(W) > 12:
            W = np.delete(W, moocore.hv_contributions(W, ref=[2] * objectives).argmin(), axis=0)
    assert sorted(map(tuple, weight_vectors("hypervolume", objectives, 12))) == sorted(map(tuple, W))
