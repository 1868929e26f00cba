"""What the variants of NSGA-II that follow a decision maker's reference points share."""

from dataclasses import dataclass

import numpy as np
from pydantic import NonNegativeFloat

from moosweep import Points
from moosweep.compiled import Floats
from moosweep_algorithms._dominance.nsga2 import PairedMating
from moosweep_algorithms._parameters.genetic import Rate


@dataclass(frozen=True, kw_only=True)
class Steered(PairedMating):
    preference: Points
    crossover_rate: Rate = 1.0
    crossover_index: NonNegativeFloat = 10.0

    def _distances(self, F: Floats, units: Floats) -> Floats:
        """From each preference point (rows) to each member, with equal weights and objectives in `units`."""
        offsets = (F.T - np.array(self.preference)[:, :, None]) / units[:, None]
        return np.ascontiguousarray(np.sqrt(np.square(offsets).mean(axis=1)))
