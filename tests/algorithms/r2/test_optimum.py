"""R2-EMOA beside the optimal distributions."""

import numpy as np
import pytest

import moosweep
from moosweep import indicator

SHAPES = {
    "zdt1": (lambda x: 1 - np.sqrt(x), 1),
    "dtlz1": (lambda x: 0.5 - x, 0.5),
    "dtlz2": (lambda x: np.sqrt(1 - x**2), 1),
}


def planar(name):
    return moosweep.problem(name, **({"objectives": 2} if name.startswith("dtlz") else {}))


@pytest.mark.slow
@pytest.mark.parametrize("name", SHAPES)
def test_r2_emoa_comes_near_the_optimum(name):
    problem, scorer = planar(name), indicator("r2", utopia=[0, 0])
    best = min(
        scorer(moosweep.solve(moosweep.algorithm("r2-emoa"), problem, evaluations=150_000, seed=seed).F)
        for seed in range(1, 11)
    )
    assert -1e-9 <= best - scorer(scorer.optimal(problem, 10)) < 1e-4
