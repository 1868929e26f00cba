"""Problems on bits: ZDT5 and the knapsack."""

import hashlib
from typing import Annotated

import numpy as np
from pydantic import Field

from moosweep import CompiledObjectives, Integer, Problem, register_problem
from moosweep.compiled import Floats, leaf
from moosweep.geometry import nondominated
from moosweep_problems._fronts.stored import stored_front
from moosweep_problems._parameters import Objectives

STORED_KNAPSACK = 100, 2, 1  # its items, objectives and instance
_MOST_ENUMERATED = 20  # items
_FIRST_BITS, _GROUPS, _GROUP_BITS = 30, 10, 5


@leaf
def _zdt5(x: Floats, f: Floats, settings: Floats) -> None:
    f[0], g = 1.0, 0.0
    for j in range(_FIRST_BITS):
        f[0] += x[j]
    for start in range(_FIRST_BITS, len(x), _GROUP_BITS):
        ones = 0.0
        for j in range(start, start + _GROUP_BITS):
            ones += x[j]
        g += 1 if ones == _GROUP_BITS else 2 + ones
    f[1] = g / f[0]


@leaf
def _knapsack(x: Floats, f: Floats, settings: Floats) -> None:
    """The settings have a row for each entry of f: its value for no items, and what each item adds."""
    for k in range(len(f)):
        row = settings[k * (len(x) + 1) :]
        total = row[0]
        for j in range(len(x)):
            total += row[j + 1] * x[j]
        f[k] = total


def _bits(name: str, count: int) -> dict[str, Integer]:
    return {f"{name}{j + 1}": Integer(0, 1) for j in range(count)}


def knapsack_instance(items: int, objectives: int, instance: int) -> tuple[Floats, Floats, Floats]:
    """The profits and the weights, with a row for each knapsack, and the capacities.

    They come from a hash, since NumPy's generators may change between versions.
    """

    def table(kind: str) -> Floats:
        rows = [hashlib.shake_128(f"{kind} {instance} {k + 1}".encode()).digest(8 * items) for k in range(objectives)]
        return np.array([10 + np.frombuffer(row, "<u8") % 91 for row in rows], np.float64)

    weights = table("weights")
    return table("profits"), weights, weights.sum(axis=1) / 2


def _enumerated(profits: Floats, weights: Floats, capacities: Floats) -> Floats:
    """The exact front. A selection that has room for another item is not on it."""
    fits = np.ones(2 ** weights.shape[1], bool)  # by the selection's bits
    for row, capacity in zip(weights, capacities, strict=True):
        fits &= _subset_sums(row) <= capacity
    full, selections = fits.copy(), np.arange(len(fits))
    for j in range(weights.shape[1]):
        full &= (selections >> j & 1 == 1) | ~fits[selections | 1 << j]
    F = np.unique(np.column_stack([_subset_sums(row)[full] for row in profits]), axis=0)
    return F[nondominated(-F)]


def _subset_sums(values: Floats) -> Floats:
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


@register_problem(
    "zdt5",
    display="ZDT5",
    source='Zitzler, Deb and Thiele, "Comparison of Multiobjective Evolutionary Algorithms: Empirical Results", 2000',
    tags=["zdt", "discrete", "convex", "deceptive"],
    departures=["The objectives are not scaled. pymoo scales them by default."],
    checked_against=["genoxide's and pymoo's values, at random points and near the front, and genoxide's front."],
)
def zdt5() -> Problem:
    """A front of 31 points, behind ten traps of bits.

    Of the 80 bits, f1 is 1 more than the ones among the first 30, and f2 = g/f1. Each further group of five bits adds 1
    to g if all of them are ones, and otherwise 2 more than its ones.
    """

    def front(points: int) -> Floats:
        f1 = np.arange(1.0, _FIRST_BITS + 2)
        return np.column_stack([f1, _GROUPS / f1])

    space = _bits("x", _FIRST_BITS + _GROUPS * _GROUP_BITS)
    return Problem(CompiledObjectives(_zdt5, 2), space=space, objectives=2, front=front)


@register_problem(
    "knapsack",
    display="Knapsack",
    source='Zitzler and Thiele, "Multiobjective Evolutionary Algorithms: A Comparative Case Study and the Strength '
    'Pareto Approach", 1999',
    tags=["discrete", "constraints", "many-objectives"],
    departures=[
        "The instances follow the paper's rule, but are not the authors' files, so the scores are not comparable.",
        "The capacities are constraints. The paper repairs a selection instead, by taking out its least useful items.",
    ],
    checked_against=[
        "No library has these instances. The values were compared with plain matrix products, and points of the "
        "fronts with SciPy's integer programming."
    ],
)
def knapsack(
    items: Annotated[int, Field(ge=4, le=100_000)] = 100,
    objectives: Objectives = 2,
    instance: Annotated[int, Field(ge=1)] = 1,
) -> Problem:
    """Items for the most profit in several knapsacks.

    A chosen item goes into all the knapsacks, of which there are as many as `objectives`. In each, it has a profit and
    a weight from 10 to 100, drawn with the seed `instance`. A knapsack holds half the weight of all the `items`, and
    none may be overfilled. The front is exact for the defaults, and for up to 20 items. For any other instance it is
    not known.
    """
    profits, weights, capacities = knapsack_instance(items, objectives, instance)
    rows = np.column_stack([np.append(np.zeros(objectives), -capacities), np.vstack([profits, weights])])
    evaluate = CompiledObjectives(_knapsack, objectives, rows.ravel(), constraints=objectives)
    front = None
    if items <= _MOST_ENUMERATED:
        front = lambda points: _enumerated(profits, weights, capacities)  # noqa: E731
    elif (items, objectives, instance) == STORED_KNAPSACK:
        front = stored_front("knapsack", evaluate, objectives)
    names = [f"profit{k + 1}" for k in range(objectives)]
    return Problem(evaluate, space=_bits("item", items), objectives=names, maximise=True, front=front)
