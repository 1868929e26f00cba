"""Expected runtimes on one problem, as a table."""

import math
from collections.abc import Sequence

import numpy as np

from moosweep._analysis.names import Names
from moosweep._analysis.runtimes import Runtimes
from moosweep._report.tables.grid import Entry, Grid

_EVERY = 5  # of the positive targets is shown, which is two to a decade


def runtime_grid(found: Sequence[Runtimes], names: Names) -> Grid:
    """It ends with the first target that no run has reached."""
    targets, expected = found[0].targets, np.array([own.expected for own in found])
    rows = []
    for i in range(0, int((targets > 0).sum()), _EVERY):
        entries = [
            Entry(
                f"{'–' if math.isinf(value) else format(value, ',.0f')} ({own.successes[i]}/{len(own.seeds)})",
                best=len(found) > 1 and value == expected[:, i].min() < math.inf,
            )
            for own, value in zip(found, expected[:, i], strict=True)
        ]
        rows.append((np.format_float_scientific(targets[i], 1, trim="-", exp_digits=1).replace("e+0", ""), entries))
        if np.isinf(expected[:, i]).all():
            break
    notes = [
        f"Expected runtime on {names.problems[found[0].problem]}, in evaluations.",
        "A row is a target for the gap in hypervolume, and the brackets count the runs that reached it.",
    ]
    return Grid("target", [names.algorithms[own.algorithm] for own in found], rows, notes=notes)
