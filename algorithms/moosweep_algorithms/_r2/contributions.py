"""Each member's contribution to R2, kept up to date as members come and go (R2-EMOA, section 5.2)."""

from typing import NamedTuple

import numpy as np

from moosweep.compiled import Floats, Integers, leaf
from moosweep_algorithms._operators.random_draws import Stream, draw_below

_BLOCK = 8  # weights to a vector; their indices are unsigned below, so that the loops vectorise from any start


class Utilities(NamedTuple):
    """Each slot's utilities, stored once, and each weight's best two among the slots entered."""

    U: Floats
    best: Floats
    second: Floats
    owner: Integers
    entered: Integers


def empty_utilities(slots: int, weights: int) -> Utilities:
    best, second = np.full((2, weights), np.inf)
    return Utilities(np.zeros((slots, weights)), best, second, np.zeros(weights, np.int64), np.zeros(slots, np.int64))


@leaf
def clear(table: Utilities) -> None:
    table.best[:], table.second[:], table.entered[:] = np.inf, np.inf, 0


@leaf
def _compete(table: Utilities, slot: int, start: int, end: int) -> None:
    row = table.U[slot]
    best, second, owner = table.best, table.second, table.owner
    for w in range(np.uint64(start), np.uint64(end)):
        value, so_far = row[w], best[w]
        owner[w] += (slot - owner[w]) * (value < so_far)
        second[w], best[w] = min(second[w], max(value, so_far)), min(value, so_far)


@leaf
def _enter(table: Utilities, slot: int) -> None:
    _compete(table, slot, 0, len(table.best))
    table.entered[slot] = 1


@leaf
def _rank_anew(table: Utilities, start: int, end: int) -> None:
    """Find the best two for a stretch of weights."""
    table.best[start:end] = np.inf
    table.second[start:end] = np.inf
    table.owner[start:end] = 0
    for slot in range(len(table.entered)):
        if table.entered[slot]:
            _compete(table, slot, start, end)


@leaf
def remove(table: Utilities, slot: int) -> None:
    """Take a slot out, and look anew at only the blocks of weights for which it was among the best two."""
    table.entered[slot] = 0
    row, second = table.U[slot], table.second
    for start in range(0, len(row), _BLOCK):
        end, placed = min(start + _BLOCK, len(row)), False
        for w in range(np.uint64(start), np.uint64(end)):
            placed |= row[w] <= second[w]
        if placed:
            _rank_anew(table, start, end)


@leaf
def least_loss(table: Utilities, front: Integers, stream: Stream, loss: Floats) -> int:
    """The slot of the front without which R2 rises least; of equals, a random one."""
    loss[:] = -1.0
    for slot in front:
        loss[slot] = 0.0
    strangers = 0
    for slot in range(len(loss)):
        strangers += table.entered[slot] * (loss[slot] < 0)
    if strangers:
        clear(table)
    for slot in front:
        if not table.entered[slot]:
            _enter(table, slot)
    owner, total = table.owner[0], 0.0
    for w in range(len(table.best)):  # neighbouring weights mostly share their owner
        if table.owner[w] != owner:
            loss[owner] += total
            owner, total = table.owner[w], 0.0
        total += table.second[w] - table.best[w]
    loss[owner] += total
    chosen, ties = front[0], 0
    for slot in front:
        if loss[slot] <= loss[chosen]:
            ties = ties + 1 if loss[slot] == loss[chosen] else 1
            chosen = slot if ties == 1 or draw_below(stream, ties) == 0 else chosen
    return int(chosen)
