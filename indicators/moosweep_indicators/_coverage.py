"""The coverage of one set by another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moosweep import Comparison, Front, register_indicator
from moosweep.compiled import Floats, Mask, kernel, leaf


@leaf
def dominates(a: Floats, b: Floats) -> bool:
    better = worse = False
    for k in range(len(a)):
        better |= a[k] < b[k]
        worse |= a[k] > b[k]
    return better and not worse


@kernel
def dominated_by(F: Floats, others: Floats) -> Mask:
    """Which rows of F some row of `others` dominates."""
    dominated = np.zeros(len(F), np.bool_)
    for i in range(len(F)):
        for other in others:
            if dominates(other, F[i]):
                dominated[i] = True
                break
    return dominated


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

    @property
    def needs_front(self) -> bool:
        return False

    def compare(self, F: Floats, others: Sequence[Floats], front: Front | None) -> float:
        if not others:
            raise ValueError("coverage needs another set to compare with")
        rivals = np.vstack(others)
        return float(dominated_by(rivals, F).mean()) if len(rivals) else math.nan
