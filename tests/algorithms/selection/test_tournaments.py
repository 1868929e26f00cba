"""How often each member wins."""

import numpy as np
import pytest

import moosweep
from moosweep_algorithms import tournament
from moosweep_algorithms._selection.tournaments import paired_tournaments

COUNT = 40_000


@pytest.fixture
def run():
    return moosweep.Run(moosweep.Problem(lambda X: X[:, :2], [-1] * 6, [3] * 6, 2), 0, 1, {})


@pytest.mark.parametrize("size", [1, 2, 5])
def test_tournament(run, size):
    wins = np.bincount(tournament(run, np.arange(8), COUNT, size), minlength=8) / COUNT
    np.testing.assert_allclose(wins, np.diff((np.arange(9) / 8) ** size), atol=0.01)


def test_in_paired_tournaments_every_member_competes_twice(run):
    for _ in range(20):
        wins = np.bincount(paired_tournaments(run.stream, np.arange(8.0), 8), minlength=8)
        assert wins[0] == 0 and wins[7] == wins.max() == 2
