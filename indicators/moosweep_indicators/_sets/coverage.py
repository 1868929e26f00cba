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
    display="C",
    source=(
        'Zitzler and Thiele, "Multiobjective Evolutionary Algorithms: '
        'A Comparative Case Study and the Strength Pareto Approach", 1999'
    ),
    tags=["dominance", "many-objectives"],
    checked_against=[
        "A small case whose value follows from the definition.",
        "Table VIII of the BIBEA paper; `moosweep reproduce bibea` shows which cells match.",
    ],
)
@dataclass(frozen=True)
class Coverage(Comparison):
    """The share of a rival's points that the set dominates.

    C(A, B) is the share of B's points that some point of A dominates. Larger is better. A sweep scores each run against
    each other algorithm's run of the same seed, as `coverage[B]`, and gives their mean.
    """

    larger_is_better = True
    pairwise = True

    needs_front = False

    def compare(self, F: Floats, others: Sequence[Floats], front: Front | None) -> float:
        if not others:
            raise ValueError("coverage needs another set to compare with")
        rivals = np.vstack(others)
        return float(dominated_by(rivals, F).mean()) if len(rivals) else math.nan
