"""The selection of MOEA/D and MOEA/D-STM, against a plain NumPy rendering of its formula."""

import numpy as np
import pytest

from moosweep_algorithms import weight_vectors
from moosweep_algorithms._decomposition.moead_stm import stable_matching
from moosweep_algorithms._selection.reference_lines import unit_columns
from selection_cases import KEEP, improving, scripted


def test_the_matching_is_stable(F):
    W = weight_vectors("random", F.shape[1], KEEP)
    g, lines = (F / W[:, None]).max(axis=2), unit_columns(W).T
    gaps = np.linalg.norm(F[:, None] - (F @ lines.T)[..., None] * lines, axis=2)
    matched = stable_matching(g.copy(), F, lines.T.copy()).tolist()
    assert len(set(matched)) == KEEP
    for subproblem, own in enumerate(matched):
        for better in np.flatnonzero(g[subproblem] < g[subproblem, own]):
            assert better in matched and gaps[better, matched.index(better)] < gaps[better, subproblem]


@pytest.mark.parametrize("scalarising", ["tchebycheff", "asf", "pbi"])
def test_moead_replacement(scalarising):
    """With everyone as neighbours and no limit on replacements, the order of the visits cannot matter."""
    stream, W = improving(3), weight_vectors("random", 3, 8)

    def g(Y):
        if scalarising != "pbi":
            return (Y * W if scalarising == "tchebycheff" else Y / W).max(axis=1)
        unit = W / np.linalg.norm(W, axis=1, keepdims=True)
        d1 = (Y * unit).sum(axis=1, keepdims=True)
        return d1.ravel() + 5 * np.linalg.norm(Y - d1 * unit, axis=1)

    P = stream[:8].copy()
    for spent, f in enumerate(stream[8:], 9):
        z = stream[:spent].min(axis=0)
        P[g(f - z) < g(P - z)] = f
    assert np.array_equal(scripted("moead", stream, weights=W, scalarising=scalarising, replacements=8)[-1], P)
