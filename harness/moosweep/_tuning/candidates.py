"""Where a race's new candidates come from: many are drawn near the elites, and the most promising enter."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from threadpoolctl import threadpool_limits

from moosweep._core.signed_rank import mean_ranks
from moosweep._tuning.space import Numbers, Space
from moosweep._tuning.surrogate import Surrogate
from moosweep.compiled import Floats

_LOT, _LOTS = 30, 10  # the draws from which one newcomer is picked; and how often, before none is left to find
_LEAST_KNOWN, _MOST_KNOWN = 4, 200  # candidates for a surrogate
Values = tuple[float, ...]


@dataclass(eq=False)
class Candidate:
    """`values` is None for the default settings. `spread` and `chances` say how its children are drawn."""

    values: Values | None
    spread: float
    chances: dict[int, Floats]
    costs: dict[int, float] = field(default_factory=dict)  # by block


class Candidates:
    """`accepts` tells which values can run, and `problem_of` which problem a block is on.

    Attributes:
        entered: all so far, and first the defaults.
        planned: the number of races over which the draws close in.
    """

    def __init__(
        self,
        space: Space,
        rng: np.random.Generator,
        accepts: Callable[[Values], bool],
        problem_of: Callable[[int], int],
    ) -> None:
        self._space, self._rng, self._accepts, self._problem_of = space, rng, accepts, problem_of
        self._tried: set[Values] = {space.defaults}
        self.entered = [Candidate(None, 0.5, space.even_chances())]
        self.planned = 2 + int(math.log2(len(space.parameters)))

    def newcomers(self, count: int, elites: Sequence[Candidate], race: int) -> list[Candidate]:
        """Fewer, if no more can be found. The best elite comes first, and races count from 1."""
        found: list[Candidate] = []
        with threadpool_limits(1):  # or the last digits would depend on the driver's cores
            surrogate = self._surrogate(elites) if count > 0 else None
            while len(found) < count:
                if (child := next(filter(self._admit, self._offers(elites, surrogate, race, count)), None)) is None:
                    break
                found.append(child)
        self.entered += found
        return found

    def _admit(self, child: Candidate) -> bool:
        if child.values is None or child.values in self._tried:
            return False
        self._tried.add(child.values)
        return self._accepts(child.values)

    def _places(self, candidates: Sequence[Candidate]) -> Floats:
        return np.array([self._space.places(own.values or ()) for own in candidates])

    def _surrogate(self, elites: Sequence[Candidate]) -> Surrogate | None:
        """Of the elites and the latest others. It takes a run's cost by its rank among their runs on that problem."""
        from scipy.special import ndtri

        known = [own for own in dict.fromkeys([*elites, *self.entered[::-1]]) if own.values and own.costs][:_MOST_KNOWN]
        if len(known) < _LEAST_KNOWN:
            return None
        owners = np.repeat(np.arange(len(known)), [len(own.costs) for own in known])
        problems = np.array([self._problem_of(block) for own in known for block in own.costs])
        costs, runs = np.array([cost for own in known for cost in own.costs.values()], float), np.bincount(owners)
        for own in (problems == problem for problem in np.unique(problems)):
            costs[own] = ndtri((mean_ranks(costs[own]) - 0.5) / own.sum())
        return Surrogate(self._places(known), self._space.unordered, np.bincount(owners, costs) / runs, runs)

    def _offers(
        self, elites: Sequence[Candidate], surrogate: Surrogate | None, race: int, siblings: int
    ) -> Iterator[Candidate]:
        """Children in lots, the most promising of each first. Each lot is spread wider than the last."""
        weights = np.arange(len(elites), 0, -1)
        for lot in range(_LOTS):
            parents = self._rng.choice(len(weights), _LOT, p=weights / weights.sum())
            children = (self._child(elites[parent], race, siblings, widened=lot) for parent in parents)
            if surrogate is None:
                yield from children
            else:
                drawn = list(children)
                yield from (drawn[place] for place in np.argsort(surrogate.promise(self._places(drawn)), kind="stable"))

    def _child(self, parent: Candidate, race: int, siblings: int, widened: int) -> Candidate:
        """Those of the first race are spread evenly. Later ones lie near an elite, and nearer with each race."""
        parameters, rng = self._space.parameters.values(), self._rng
        centre = (math.nan,) * len(parameters) if race == 1 else parent.values or self._space.defaults
        spread = parent.spread * (1 if race == 1 else siblings ** (-1 / len(parameters)))
        spread, pull = min(spread * 2**widened, 0.5), min((race - 1) / max(self.planned, race), 1)
        values, chances = [], {}
        for i, own in enumerate(parameters):
            if isinstance(own, Numbers):
                values.append(own.near(centre[i], spread, rng))
                continue
            pulled = parent.chances[i] * (1 - pull) + pull * (np.arange(len(own.options)) == centre[i])
            capped = np.minimum(pulled, 0.2 ** (1 / len(parameters))) + widened / len(pulled)
            chances[i] = capped / capped.sum()
            values.append(int(rng.choice(len(capped), p=chances[i])))
        return Candidate(tuple(values), spread, chances)
