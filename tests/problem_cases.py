"""Small algorithms, fronts of two objectives, and ZDT1 as users would put it: in other units, or with penalties."""

import sys

import numpy as np

import moosweep
from moosweep._registry import registry

LARGEST = sys.float_info.max
ALGORITHMS = {entry.name: entry for entry in registry.active().entries("algorithm")}
ZDT1 = moosweep.problem("zdt1", variables=6)
SHAPES = {
    "zdt1": (lambda x: 1 - np.sqrt(x), 1),
    "dtlz1": (lambda x: 0.5 - x, 0.5),
    "dtlz2": (lambda x: np.sqrt(1 - x**2), 1),
}


def planar(name):
    return moosweep.problem(name, **({"objectives": 2} if name.startswith("dtlz") else {}))


def build(name, objectives=2, **params):
    given = {"preference": [0.4] * objectives, "ensemble": "published", "population": 20}
    defaults = {key: value for key, value in given.items() if key in ALGORITHMS[name].parameters}
    return moosweep.algorithm(name, **{**defaults, **params})


def zdt1(change, **options):
    return moosweep.Problem(lambda X: change(ZDT1.evaluate(X), X), ZDT1.lower, ZDT1.upper, 2, **options)
