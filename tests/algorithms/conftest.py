"""The populations that selection steps are tried on."""

import numpy as np
import pytest

from selection_cases import KEEP
from support import on_sphere


@pytest.fixture(params=[(2, 0.3), (3, 0.3), (3, 0.02), (5, 0.5)], ids=str)
def F(request):
    objectives, noise = request.param
    return on_sphere(np.random.default_rng(objectives), 2 * KEEP, objectives, noise) * np.arange(1, objectives + 1)
