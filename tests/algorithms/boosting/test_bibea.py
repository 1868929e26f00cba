"""BIBEA's mating and training, against the paper's algorithms."""

import moocore
import numpy as np
import pytest

from moosweep_algorithms._boosting.bibea import boosted_parents
from moosweep_algorithms._boosting.training import Training, _areas


def test_boosted_parents_follow_algorithm_3():
    # Two members, tournaments of 2: an operator nominates its favourite with probability 3/4.
    fitness = np.array([[1.0, 0], [0, 1], [0, 1]])
    alphas = np.array([0.9, 0.3, 0.2])
    expected = 0
    for nominees in np.ndindex(2, 2, 2):
        nominees = np.array(nominees)
        phi = (nominees[:, None] == nominees) @ alphas
        expected += (
            np.where(nominees == fitness.argmax(axis=1), 0.75, 0.25).prod() * phi[nominees == 1].sum() / phi.sum()
        )
    stream = np.random.SeedSequence(1).generate_state(4, np.uint64)
    assert boosted_parents(stream, fitness, alphas, 2, 200_000).mean() == pytest.approx(expected, abs=0.004)


def test_boosting_follows_algorithm_1():
    successes = np.array([[[1, 1, 1, 0], [1, 0, 0, 1], [0, 0, 1, 0]]] * 3, dtype=bool)
    training = Training(fitness=("h", "eps1", "eps2"), rounds=3).resolved()
    members = training.combine([successes[..., :1], successes[..., 1:]])["members"]
    # Weights go from 1/4 each to (1, 1, 1, 3)/6, and then to (1, 2, 2, 3)/8.
    assert [member["fitness"] for member in members] == ["h", "eps1", "eps2"]
    np.testing.assert_allclose([member["error"] for member in members], [1 / 4, 1 / 3, 3 / 4])
    np.testing.assert_allclose([member["alpha"] for member in members], [np.log(3) / 2, np.log(2) / 2, 0])
    assert np.isfinite(training.combine([np.ones((3, 3, 4), bool)])["members"][0]["alpha"])


def test_training_populations_and_their_volumes():
    rng = np.random.default_rng(1)
    F = Training().resolved()._populations(200, rng).reshape(-1, 2)
    assert (F[:, 1] >= 1 - np.sqrt(F[:, 0])).all()
    np.testing.assert_allclose(F.mean(axis=0), [3 / 5, 5 / 8], atol=0.01)  # the region's centroid
    subsets = rng.integers(0, 100, (10, 20))
    np.testing.assert_allclose(_areas(F[:100], subsets), [moocore.hypervolume(F[rows], ref=[1, 1]) for rows in subsets])
