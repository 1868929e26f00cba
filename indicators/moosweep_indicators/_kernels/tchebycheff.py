"""The weighted Tchebycheff function, for many weight vectors at once."""

import numpy as np

from moosweep.compiled import Floats, kernel, leaf


@leaf
def tchebycheff(f: Floats, columns: Floats, utopia: Floats, out: Floats) -> None:
    """A kernel that writes to `out` the value max_k w_k·|f_k - z_k| of the point `f` for every weight vector w.

    `columns` has a column for each weight vector, and `out` an entry for each. z is `utopia`.
    """
    out[:] = 0.0
    for k in range(len(f)):
        column, gap = columns[k], abs(f[k] - utopia[k])
        for w in range(len(out)):
            out[w] = max(out[w], column[w] * gap)


@kernel
def utilities(F: Floats, columns: Floats, utopia: Floats) -> Floats:
    """A kernel for `tchebycheff` of every row of F: a table with a row for each point and a column for each weight.

    `columns` and `utopia` are as for `tchebycheff`.

    >>> utilities(np.array([[2.0, 4.0]]), np.array([[1.0, 0.5], [0.0, 0.5]]), np.zeros(2)).tolist()
    [[2.0, 2.0]]
    """
    U = np.empty((len(F), columns.shape[1]))
    for i in range(len(F)):
        tchebycheff(F[i], columns, utopia, U[i])
    return U
