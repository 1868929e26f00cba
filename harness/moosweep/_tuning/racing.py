"""Elitist iterated racing, after López-Ibáñez et al., "The irace Package", 2016.

A block is one problem with one seed, on which every candidate of a race runs. Blocks are numbered from 0.
"""

import itertools
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np

from moosweep._tuning.candidates import Candidate, Candidates, Values
from moosweep._tuning.elimination import beaten, ranks_in_blocks
from moosweep._tuning.space import Space
from moosweep.compiled import Floats

FIRST_TEST = 5  # blocks
_IDLE_TESTS = 2  # in a row that drop nobody end a race, once its elites can be dropped too


class Race(NamedTuple):
    candidates: int
    survivors: int
    blocks: int
    runs: int
    best: Values | None


# Yields the runs that it needs, each as a candidate's values and a block, and is sent their costs.
Steps = Generator[list[tuple[Values | None, int]], Sequence[float], None]


class Racing:
    """After its `steps`, the first of the `elites` is the choice. `accepts` tells which values can run."""

    def __init__(self, space: Space, problems: int, budget: int, seed: int, accepts: Callable[[Values], bool]) -> None:
        self._problems, self._budget, self._seed = problems, budget, seed
        self._rng = np.random.default_rng(seed)
        self._turns: list[int] = []  # each block's problem
        self._blocks = 0  # so far
        self.candidates = Candidates(space, self._rng, accepts, self.problem_of)
        self.elites = list(self.candidates.entered)
        self._most_elites = self.candidates.planned
        self.spent = 0
        self.races: list[Race] = []

    def problem_of(self, block: int) -> int:
        """The problems take turns, in a new order each time. That depends on the seed alone."""
        while block >= len(self._turns):
            self._turns += np.random.default_rng([self._seed, 1, len(self._turns)]).permutation(self._problems).tolist()
        return self._turns[block]

    def steps(self) -> Steps:
        while True:
            number, left = len(self.races) + 1, self._budget - self.spent
            share, known = left // max(self.candidates.planned - number + 1, 1), [len(own.costs) for own in self.elites]
            needed = max(FIRST_TEST, max(known) + 1)  # blocks, before a newcomer can win
            owed = len(known) * needed - sum(known)
            wanted = (share + sum(known)) // max(FIRST_TEST + min(number, 5), needed) - len(known)
            newcomers = self.candidates.newcomers(min(max(wanted, 1), (left - owed) // needed), self.elites, number)
            if not newcomers:
                break
            yield from self._race(newcomers, max(share, owed + len(newcomers) * needed), self._most_elites)
        if 1 < len(self.elites) <= self._budget - self.spent:  # what is left tells the elites apart
            yield from self._race([], self._budget - self.spent, 1)

    def _race(self, newcomers: list[Candidate], budget: int, enough: int) -> Steps:
        """One new block comes first, then those that elites have run, and then new ones again.

        An elite cannot be dropped before the newcomers have run all of its blocks.
        """
        old = self._rng.permutation(sorted({block for own in self.elites for block in own.costs})).tolist()
        order = itertools.chain([self._blocks], old, itertools.count(self._blocks + 1))
        alive, start, idle = [*self.elites, *newcomers], self.spent, 0
        entered, blocks = len(alive), list[int]()
        while len(blocks) <= max(FIRST_TEST - 1, len(old)) or (len(alive) > enough and idle < _IDLE_TESTS):
            step = list(itertools.islice(order, 1 if blocks else FIRST_TEST))
            asked = [(own, block) for block in step for own in alive if block not in own.costs]
            if self.spent + len(asked) > start + budget:
                break
            if asked:
                costs = yield [(own.values, block) for own, block in asked]
                for (own, block), cost in zip(asked, costs, strict=True):
                    own.costs[block] = cost
            self.spent, self._blocks = self.spent + len(asked), max(self._blocks, max(step) + 1)
            blocks += step
            dropped = beaten(_costs(alive, blocks))
            kept = [own for own, out in zip(alive, dropped, strict=True) if not out or len(own.costs) > len(blocks)]
            idle = idle + 1 if newcomers and len(kept) == len(alive) and len(blocks) > len(old) else 0
            if len(alive := kept) == 1:
                break
        # A stable sort lets the earlier candidate win a tie, and so the defaults.
        places = np.argsort(ranks_in_blocks(_costs(alive, blocks)).sum(axis=0), kind="stable")
        self.elites = [alive[place] for place in places[: self._most_elites]]
        if blocks:
            self.races.append(Race(entered, len(alive), len(blocks), self.spent - start, self.elites[0].values))


def _costs(candidates: Sequence[Candidate], blocks: Sequence[int]) -> Floats:
    return np.array([[own.costs[block] for own in candidates] for block in blocks]).reshape(-1, len(candidates))
