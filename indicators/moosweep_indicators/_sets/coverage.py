"""The coverage of one set by another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moosweep import Comparison, Front, register_indicator
from moosweep.compiled import Floats
from moosweep.geometry import dominated_by


@register_indicator(
    "coverage",
    aliases=["C", "C-metric"],
    source=(
        'Zitzler and Thiele, "Multiobjective Evolutionary Algorithms: '
        'A Comparative Case Study and the Strength Pareto Approach", 1999'
    ),
)
@dataclass(frozen=True)
class Coverage(Comparison):
    """C(A, B): the share of another algorithm's points that this set dominates, for each other algorithm."""

    larger_is_better = True
    pairwise = True

    needs_front = False

    def compare(self, F: Floats, others: Sequence[Floats], front: Front | None) -> float:
        if not others:
            raise ValueError("coverage needs another set to compare with")
        rivals = np.vstack(others)
        return float(dominated_by(rivals, F).mean()) if len(rivals) else math.nan
