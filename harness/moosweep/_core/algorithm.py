"""The algorithm contract."""

import abc
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

from moosweep._core.problem import Problem
from moosweep.compiled import Floats

if TYPE_CHECKING:
    from moosweep._core.run import Run

# X and F, and optionally each row's constraint violation.
Population = tuple[Floats, Floats] | tuple[Floats, Floats, Floats]


class Preparation(abc.ABC):
    """Offline work, done once for all runs: shards that may run anywhere, then one combining step.

    Subclasses are frozen dataclasses. The result is cached under the name, the revision and the fields.
    """

    name: ClassVar[str]
    revision: ClassVar[int] = 1

    def shards(self) -> int:
        """How many shards there are."""
        return 1

    @abc.abstractmethod
    def work(self, shard: int) -> Any:
        """One shard's part, which depends on the fields and on `shard` alone."""

    @abc.abstractmethod
    def combine(self, parts: Sequence[Any]) -> dict[str, Any]:
        """The result as JSON data, from the shards' `parts` in order. MLflow plots the series under "curves"."""


class Algorithm(abc.ABC):
    """An optimiser. Subclasses are frozen dataclasses whose fields are its parameters."""

    @abc.abstractmethod
    def search(self, run: "Run") -> Iterator[Population]:
        """Spend the run's whole budget, yielding the population after each generation."""

    def resolve(self, problem: Problem) -> Self:
        """Fill in the defaults that depend on the problem. Raise ValueError if it cannot be taken."""
        return self

    def prepare(self, problem: Problem) -> Mapping[str, Preparation]:
        """The offline work that this problem needs, by name. Each result arrives in `run.prepared` under its name."""
        return {}

    def large_arrays(self, problem: Problem) -> Iterator[tuple[str, int]]:
        """For each large array of a run on this problem: the parameters that it grows with, and its bytes.

        A run that would not fit into memory is refused before it starts.
        """
        yield from ()

    @property
    def divides_by_ranges(self) -> bool:
        """Whether selection divides by ranges that one far solution can stretch."""
        return bool(getattr(self, "normalise", False))

    def notice_on_scales(self, low: Floats, extent: Floats) -> str | None:
        """A notice with a remedy, if the settings do not suit a front that starts at `low` and spans `extent`."""
        return None
