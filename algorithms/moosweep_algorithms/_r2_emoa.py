"""R2-EMOA."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moosweep import Point, Run, register_algorithm
from moosweep.compiled import Evaluator, Floats, Integers, kernel, leaf
from moosweep_algorithms._draws import Stream, below
from moosweep_algorithms._settings import Rate, Size
from moosweep_algorithms._steady import Advance, Pool, SteadyState, add_offspring, admit, evict, worst_front
from moosweep_algorithms._variation import Variation
from moosweep_algorithms._weighted import Weighted
from moosweep_indicators._r2 import tchebycheff
from moosweep_indicators._weights import WeightCount

SOURCE = 'Brockhoff, Wagner and Trautmann, "R2 Indicator Based Multiobjective Search", 2015'
_BLOCK = 8  # weights to a vector; their indices are unsigned below, so that the loops vectorise from any start


class Ledger(NamedTuple):
    """Section 5.2: each slot's utilities, stored once, and each weight's best two among the slots entered."""

    U: Floats
    best: Floats
    second: Floats
    owner: Integers
    entered: Integers


def empty_ledger(slots: int, weights: int) -> Ledger:
    best, second = np.full((2, weights), np.inf)
    return Ledger(np.zeros((slots, weights)), best, second, np.zeros(weights, np.int64), np.zeros(slots, np.int64))


@leaf
def _clear(ledger: Ledger) -> None:
    ledger.best[:], ledger.second[:], ledger.entered[:] = np.inf, np.inf, 0


@leaf
def _compete(ledger: Ledger, slot: int, start: int, end: int) -> None:
    row, best, second, owner = ledger.U[slot], ledger.best, ledger.second, ledger.owner
    for w in range(np.uint64(start), np.uint64(end)):
        value, so_far = row[w], best[w]
        owner[w] += (slot - owner[w]) * (value < so_far)
        second[w], best[w] = min(second[w], max(value, so_far)), min(value, so_far)


@leaf
def _enter(ledger: Ledger, slot: int) -> None:
    _compete(ledger, slot, 0, len(ledger.best))
    ledger.entered[slot] = 1


@leaf
def _rank_anew(ledger: Ledger, start: int, end: int) -> None:
    """Find the best two for a stretch of weights."""
    ledger.best[start:end], ledger.second[start:end], ledger.owner[start:end] = np.inf, np.inf, 0
    for slot in range(len(ledger.entered)):
        if ledger.entered[slot]:
            _compete(ledger, slot, start, end)


@leaf
def _strike(ledger: Ledger, slot: int) -> None:
    """Take a slot out, and look anew at only the blocks of weights for which it was among the best two."""
    ledger.entered[slot] = 0
    row, second = ledger.U[slot], ledger.second
    for start in range(0, len(row), _BLOCK):
        end, placed = min(start + _BLOCK, len(row)), False
        for w in range(np.uint64(start), np.uint64(end)):
            placed |= row[w] <= second[w]
        if placed:
            _rank_anew(ledger, start, end)


@leaf
def least_loss(ledger: Ledger, front: Integers, stream: Stream, loss: Floats) -> int:
    """The slot of the front without which R2 rises least; of equals, a random one."""
    loss[:] = -1.0
    for slot in front:
        loss[slot] = 0.0
    strangers = 0
    for slot in range(len(loss)):
        strangers += ledger.entered[slot] * (loss[slot] < 0)
    if strangers:
        _clear(ledger)
    for slot in front:
        if not ledger.entered[slot]:
            _enter(ledger, slot)
    owner, total = ledger.owner[0], 0.0
    for w in range(len(ledger.best)):  # neighbouring weights mostly share their owner
        if ledger.owner[w] != owner:
            loss[owner] += total
            owner, total = ledger.owner[w], 0.0
        total += ledger.second[w] - ledger.best[w]
    loss[owner] += total
    chosen, ties = front[0], 0
    for slot in front:
        if loss[slot] <= loss[chosen]:
            ties = ties + 1 if loss[slot] == loss[chosen] else 1
            chosen = slot if ties == 1 or below(stream, ties) == 0 else chosen
    return int(chosen)


@leaf
def _lower(utopia: Floats, pool: Pool, slots: Integers) -> bool:
    lowered = False
    for slot in slots:
        for k in range(len(utopia) if pool.violation[slot] <= 0 else 0):
            lowered |= pool.F[slot, k] < utopia[k]
            utopia[k] = min(utopia[k], pool.F[slot, k])
    return lowered


@kernel
def _advance(
    pool: Pool,
    ledger: Ledger,
    size: int,
    utopia: Floats,
    follows: bool,
    columns: Floats,
    stale: bool,
    variation: Variation,
    evaluator: Evaluator,
    evaluations: int,
) -> None:
    slots = len(pool.members)
    front, loss = np.empty(slots, np.int64), np.empty(slots)
    for done in range(0, evaluations, slots - size):
        full = min(slots, size + evaluations - done)
        add_offspring(pool, size, full - size, variation, evaluator)
        stale |= follows and _lower(utopia, pool, pool.members[0 if stale else size : full])
        for slot in pool.members[0 if stale else size : full]:
            tchebycheff(pool.F[slot], columns, utopia, ledger.U[slot])
        if stale:
            _clear(ledger)
            stale = False
        for count in range(size, full):
            admit(pool, count)
        for count in range(full, size, -1):
            worst = worst_front(pool, count, front)
            slot = least_loss(ledger, front[:worst], variation.stream, loss) if worst > 1 else front[0]
            if ledger.entered[slot]:
                _strike(ledger, slot)
            evict(pool, count, slot)


@register_algorithm("r2-emoa", source=SOURCE)
@dataclass(frozen=True, kw_only=True)
class R2EMOA(Weighted, SteadyState):
    """Steady state: the last front loses the member that R2 misses least; greedily, with several `offspring`.

    Without a `utopia` it is the origin, lowered to the best value seen wherever that is negative.
    With `normalise` it is the best value seen.
    """

    population: Size = 10
    crossover_rate: Rate = 1.0
    variable_rate: Rate = 0.9
    weight_count: WeightCount | None = 500
    offspring: WeightCount = 1
    utopia: Point | None = None

    @property
    def _brood(self) -> int:
        return self.offspring

    def _stepper(self, run: Run, pool: Pool) -> Advance:
        columns = self._vectors(run).T.copy()
        ledger = empty_ledger(len(pool.members), columns.shape[1])
        utopia = np.array(self.utopia or [1e300 if self.normalise else 0.0] * len(columns), dtype=np.float64)

        def advance(variation: Variation, evaluator: Evaluator, evaluations: int, units: Floats) -> None:
            stale = self.normalise or run.spent == self.population
            scaled = columns / units[:, None] if self.normalise else columns
            _advance(
                pool, ledger, self.population, utopia, not self.utopia, scaled, stale, variation, evaluator, evaluations
            )

        return advance
