"""The compiled operators: SBX, polynomial mutation and differential evolution, for every kind of variable."""

from typing import NamedTuple

import numpy as np

from moosweep import Run
from moosweep.compiled import CHOICE, INTEGER, REAL, Floats, Integers, exp, leaf, log, mutated_value, set_bits
from moosweep_algorithms._operators.random_draws import (
    State,
    Stream,
    draw_below,
    draw_uniform,
    fraction,
    state_of,
    stepped,
    store_state,
)

_BATCH = 128  # variables that are gathered before their powers are taken together
_LANES = 8
_TRIES = 10
# What is kept of each gathered variable, and then two rows to work in.
_VALUE, _OTHER, _LOWER, _UPPER, _DRAW, _SIDE, _BASE, _EXPONENT = range(8)
_ROW, _COLUMN, _CHOSEN = range(3)


class Variation(NamedTuple):
    """A run's operator settings, random stream and working memory. Its fields are private.

    `SteadyState` hands it to the stepper, which passes it on to `add_offspring`.
    """

    stream: Stream
    lower: Floats
    upper: Floats
    kinds: Integers  # empty if all variables are real
    crossover_rate: float
    variable_rate: float
    crossover_index: float
    mutation_rate: float
    mutation_index: float
    pending: Floats
    places: Integers


def variation_for(
    run: Run,
    crossover_rate: float = 0.9,
    variable_rate: float = 0.5,
    crossover_index: float = 20.0,
    mutation_rate: float | None = None,
    mutation_index: float = 20.0,
) -> Variation:
    problem = run.problem
    rate = 1 / problem.variables if mutation_rate is None else mutation_rate
    room = _BATCH + problem.variables + _LANES
    return Variation(
        run.stream,
        problem.lower,
        problem.upper,
        run.kinds if (run.kinds != REAL).any() else run.kinds[:0],
        float(crossover_rate),
        float(variable_rate),
        float(crossover_index),
        float(rate),
        float(mutation_index),
        np.ones((8, room)),
        np.zeros((3, room), np.int64),
    )


@leaf
def copy_row(source: Floats, target: Floats) -> None:
    for j in range(len(source)):
        target[j] = source[j]


@leaf
def _raise(bases: Floats, exponents: Floats, count: int) -> None:
    """Take an even number of powers in place. Each loop vectorises, and its two halves hide each other's waits."""
    half = count // 2
    first, second, later = bases[:half], bases[half:], exponents[half:]
    for i in range(half):
        first[i], second[i] = log(first[i]) * exponents[i], log(second[i]) * later[i]
    for i in range(half):
        first[i], second[i] = exp(first[i]), exp(second[i])


@leaf
def _spread(variation: Variation, count: int, child: int, children: Floats) -> None:
    """Finish the gathered variables for the first or the second `child`, with Deb's bound-aware spread factor."""
    pending, places, power = variation.pending, variation.places, variation.crossover_index + 1
    a, b, lower, upper = pending[_VALUE], pending[_OTHER], pending[_LOWER], pending[_UPPER]
    draw, side, base, exponent = pending[_DRAW], pending[_SIDE], pending[_BASE], pending[_EXPONENT]
    padded = (count + _LANES - 1) // _LANES * _LANES
    for i in range(padded):
        low, high = min(a[i], b[i]), max(a[i], b[i])
        below, above = low - lower[i], upper[i] - high
        base[i], exponent[i] = 1 + (below if side[i] == child else above) / max((high - low) / 2, 1e-300), -power
    _raise(base, exponent, padded)
    for i in range(padded):
        scaled = draw[i] * (2 - base[i])  # u·α
        base[i], exponent[i] = scaled if scaled <= 1 else 2 - scaled, 1 / power if scaled <= 1 else -1 / power
    _raise(base, exponent, padded)
    for i in range(padded):
        middle, half_gap = (a[i] + b[i]) / 2, abs(a[i] - b[i]) / (-2 if side[i] == child else 2)
        base[i], exponent[i] = min(max(middle + half_gap * base[i], lower[i]), upper[i]), middle + half_gap
    # An integer is rounded. A choice has no order to spread along, so the child takes the parent on its side.
    for i in range(count if len(variation.kinds) else 0):
        kind = variation.kinds[places[_COLUMN, i]]
        base[i] = base[i] if kind == REAL else np.rint(exponent[i] if kind == CHOICE else base[i])
    for i in range(count):
        children[np.uint64(places[_ROW, i] + child), np.uint64(places[_COLUMN, i])] = base[i]


@leaf
def _choose_crossed(a: Floats, b: Floats, threshold: np.uint64, state: State, chosen: Integers) -> State:
    """Set a bit of `chosen` for each variable that is crossed. One draw decides four, and equal values stay."""
    word = np.uint64(0)
    for start in range(0, len(a), 64):
        bits = 0
        for j in range(start, min(start + 64, len(a))):
            if j % 4 == 0:
                word, state = stepped(state)
            differ = abs(a[np.uint64(j)] - b[np.uint64(j)]) > 1e-14
            bits |= int(((word & np.uint64(65535)) < threshold) & differ) << (j & 63)
            word >>= np.uint64(16)
        chosen[start >> 6] = bits
    return state


@leaf
def recombine(variation: Variation, X: Floats, parents: Integers, children: Floats) -> None:
    """SBX. Parents 2i and 2i + 1 give children 2i and 2i + 1; an odd last child has no sibling."""
    pending, places, lower, upper = variation.pending, variation.places, variation.lower, variation.upper
    state, chosen = state_of(variation.stream), places[_CHOSEN]
    threshold = np.uint64(variation.variable_rate * 65536)
    count = 0
    for first in range(0, len(children), 2):
        siblings = min(2, len(children) - first)
        if not (0 <= parents[first] < len(X) and 0 <= parents[first + 1] < len(X)):
            raise IndexError("the index of a parent is not a row of the population")
        a, b = X[parents[first]], X[parents[first + 1]]
        for child in range(siblings):
            copy_row(b if child else a, children[first + child])
        word, state = stepped(state)
        offered = len(a) if fraction(word) < variation.crossover_rate else 0
        state = _choose_crossed(a[:offered], b, threshold, state, chosen)
        for start in range(0, offered, 64):
            bits = chosen[start >> 6]
            while bits:
                k, slot = np.uint64(start + set_bits(~bits & (bits - 1))), np.uint64(count)
                word, state = stepped(state)
                pending[_VALUE, slot], pending[_OTHER, slot] = a[k], b[k]
                pending[_LOWER, slot], pending[_UPPER, slot] = lower[k], upper[k]
                # The value below the middle goes to the child that the draw's last bit names.
                pending[_DRAW, slot], pending[_SIDE, slot] = fraction(word), np.int64(word & np.uint64(1))
                places[_ROW, slot], places[_COLUMN, slot] = first, k
                count, bits = count + 1, bits & (bits - 1)
        if count >= _BATCH or first + 3 >= len(children):
            for child in range(siblings):
                _spread(variation, count, child, children)
            count = 0
    store_state(state, variation.stream)


@leaf
def _mutate(variation: Variation, count: int, children: Floats) -> None:
    """Finish the gathered variables, with Deb's bound-aware polynomial distribution."""
    pending, places, power = variation.pending, variation.places, variation.mutation_index + 1
    value, lower, upper = pending[_VALUE], pending[_LOWER], pending[_UPPER]
    draw, step = pending[_DRAW], pending[_BASE]
    for i in range(count):
        below, above = value[i] - lower[i], upper[i] - value[i]
        step[i] = power * log((above if draw[i] <= 1 else below) / (upper[i] - lower[i]))
    for i in range(count):
        share = draw[i] if draw[i] <= 1 else 2 - draw[i]
        step[i] = share + (1 - share) * exp(step[i])
    for i in range(count):
        step[i] = log(step[i]) / power
    for i in range(count):
        step[i] = (1 - exp(step[i])) * (-1 if draw[i] <= 1 else 1)
    for i in range(count):
        row, j = np.uint64(places[_ROW, i]), np.uint64(places[_COLUMN, i])
        new = min(max(value[i] + step[i] * (upper[i] - lower[i]), lower[i]), upper[i])
        if len(variation.kinds):
            new = mutated_value(variation.kinds[j], value[i], new, lower[i], upper[i], pending[_OTHER, i])
        children[row, j] = new


@leaf
def perturb(variation: Variation, children: Floats, reals: bool) -> None:
    """Polynomial mutation, in place. One draw gives the gap to the next mutated variable.

    Without `reals`, only integers and choices mutate.
    """
    pending, places, stream = variation.pending, variation.places, variation.stream
    rate = variation.mutation_rate
    stride, position, count, ended = 1 / log(1 - rate) if rate < 1 else 0.0, -1, 0, rate < 1e-15
    while not ended:
        position += 1 + int(log(1 - draw_uniform(stream)) * stride)
        ended = position >= children.size
        if not ended:
            row, j = (
                np.uint64(position) // np.uint64(children.shape[1]),
                np.uint64(position) % np.uint64(children.shape[1]),
            )
            kind = variation.kinds[j] if len(variation.kinds) else REAL
            if variation.upper[j] > variation.lower[j] and (reals or kind != REAL):
                slot, count = np.uint64(count), count + 1
                pending[_VALUE, slot], pending[_DRAW, slot] = children[row, j], 2 * draw_uniform(stream)
                pending[_LOWER, slot], pending[_UPPER, slot] = variation.lower[j], variation.upper[j]
                pending[_OTHER, slot] = 0.0 if kind == REAL else draw_uniform(stream)
                places[_ROW, slot], places[_COLUMN, slot] = row, j
        if count == _BATCH or (ended and count):
            _mutate(variation, count, children)
            count = 0


@leaf
def breed(variation: Variation, X: Floats, parents: Integers, children: Floats) -> None:
    recombine(variation, X, parents, children)
    perturb(variation, children, True)


@leaf
def _same(a: Floats, b: Floats) -> bool:
    differences = 0
    for j in range(len(a)):
        differences += a[j] != b[j]
    return differences == 0


@leaf
def breed_new(variation: Variation, X: Floats, parents: Integers, children: Floats) -> None:
    """As `breed`, but a child that equals one of its parents is bred again, a few times at most."""
    breed(variation, X, parents, children)
    for i in range(len(children)):
        pair = parents[i - i % 2 : i - i % 2 + 2]
        for _ in range(_TRIES):
            if _same(children[i], X[pair[0]]) or _same(children[i], X[pair[1]]):
                breed(variation, X, pair, children[i : i + 1])
            else:
                break


@leaf
def add_difference(
    variation: Variation, target: Floats, base: Floats, b: Floats, c: Floats, scale: float, rate: float, child: Floats
) -> None:
    """Binomial crossover of the target with base + scale·(b - c), clipped to the bounds.

    An integer is rounded up or down at random, so that a part of a step counts. Two options have no difference but
    being unequal, and then the choice becomes b's with the chance `scale`.
    """
    forced = draw_below(variation.stream, len(child))
    for j in range(len(child)):
        taken = rate >= 1 or (draw_uniform(variation.stream) < rate) | (j == forced)
        value = base[j] + scale * (b[j] - c[j]) if taken else target[j]
        if len(variation.kinds) and taken:
            if variation.kinds[j] == INTEGER:
                value = np.floor(value + draw_uniform(variation.stream))
            elif variation.kinds[j] == CHOICE:
                value = b[j] if b[j] != c[j] and draw_uniform(variation.stream) < scale else base[j]
        child[j] = min(max(value, variation.lower[j]), variation.upper[j])


@leaf
def rand_one_bin(variation: Variation, X: Floats, scale: float, rate: float, children: Floats) -> None:
    """DE/rand/1/bin: child i has member i as its target, and three other members, all different.

    Integers and choices also mutate, since a value that all members share would otherwise stay for good.
    """
    for i in range(len(children)):
        a = b = c = i
        while a == i:
            a = draw_below(variation.stream, len(X))
        while b in (i, a):
            b = draw_below(variation.stream, len(X))
        while c in (i, a, b):
            c = draw_below(variation.stream, len(X))
        add_difference(variation, X[i], X[a], X[b], X[c], scale, rate, children[i])
    if len(variation.kinds):
        perturb(variation, children, False)
