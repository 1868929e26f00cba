"""The weighted Tchebycheff function, for many weight vectors at once."""

import numpy as np

from moosweep.compiled import Floats, kernel, leaf


@leaf
def tchebycheff(f: Floats, columns: Floats, utopia: Floats, out: Floats) -> None:
    """max_k w_k·|f_k - z_k| for every weight vector; these are given one objective a row."""
    out[:] = 0.0
    for k in range(len(f)):
        column, gap = columns[k], abs(f[k] - utopia[k])
        for w in range(len(out)):
            out[w] = max(out[w], column[w] * gap)


@kernel
def utilities(F: Floats, columns: Floats, utopia: Floats) -> Floats:
    """The weighted Tchebycheff value of each point (rows) for each weight vector (columns)."""
    U = np.empty((len(F), columns.shape[1]))
    for i in range(len(F)):
        tchebycheff(F[i], columns, utopia, U[i])
    return U
