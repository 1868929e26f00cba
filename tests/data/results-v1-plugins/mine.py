from dataclasses import dataclass
from pathlib import Path

import numpy as np
from shapes import curve

import moosweep
from moosweep_algorithms import Generational


@moosweep.register_problem("curve")
def make():
    total = float((Path(__file__).parent / "total.txt").read_text())
    return moosweep.Problem(lambda X: curve(X, total), [0], [1], 2, front=lambda n: curve(np.eye(2, 1), total))


@moosweep.register_algorithm("sums")
@dataclass(frozen=True)
class Sums(Generational):
    def survive(self, F, keep, state):
        kept = np.argsort(F.sum(axis=1), kind="stable")[:keep]
        return kept, -F[kept].sum(axis=1)


@moosweep.register_indicator("points", larger_is_better=True)
def points(F):
    return len(F)
