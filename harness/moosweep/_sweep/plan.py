"""A checked sweep: what is to run on what, and how it is scored."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from moosweep._core.algorithm import Algorithm, Preparation
from moosweep._core.archive.archive import Kept
from moosweep._core.indicator import Comparison, Indicator
from moosweep._core.problem import Problem
from moosweep._core.stopping import Stop
from moosweep._registry.ids.identity import Identity
from moosweep._registry.ids.ledger import Ledger
from moosweep._registry.user_code.files import PluginFile
from moosweep._store.manifest import StoredCell, StoredProblem
from moosweep._store.tuned import StoredTuning, Tuned
from moosweep._sweep.document import Document
from moosweep._sweep.front_source import FrontSource
from moosweep._sweep.schema import Sweep
from moosweep._system.digest import digest
from moosweep._tuning.space import Space


def run_id(cell: str, seed: int) -> str:
    return digest(f"{cell}:{seed}")


@dataclass(frozen=True, eq=False)
class Measure:
    """An indicator as it applies to one problem. A `joint` one needs the other runs on that problem.

    `indicator` is for minimised objectives, and `given` is as the user gave it.
    """

    label: str
    id: str
    indicator: Indicator
    identity: Identity
    joint: bool
    given: Indicator

    @property
    def pairwise(self) -> bool:
        return isinstance(self.indicator, Comparison) and self.indicator.pairwise


@dataclass(frozen=True, eq=False)
class Case:
    """A problem with its scoring. `parallel` allows a run with several CPUs to evaluate designs side by side."""

    label: str
    problem: Problem
    identity: Identity
    front: FrontSource
    measures: Sequence[Measure]
    journal: bool = False
    parallel: bool = False
    archive: Kept = False
    gap: Measure | None = None  # for the runtimes of runs with an archive
    merged: StoredProblem | None = None  # if it is known only from another results folder

    @property
    def scored_by(self) -> list[Measure]:
        return [*self.measures, *filter(None, [self.gap])]


@dataclass(frozen=True, eq=False)
class Cell:
    """An algorithm on a problem. Runs from elsewhere have no algorithm, and those of other tools bring their own ids.

    Until its `tuning` is done, a cell has the default settings and an id under which nothing runs.
    """

    id: str
    label: str
    case: Case
    seeds: Sequence[int]
    identity: Identity
    algorithm: Algorithm | None = None
    budget: int = 0
    stop: Stop | None = None
    preparations: Mapping[str, Preparation] = field(default_factory=dict)
    prepared: Mapping[str, str] = field(default_factory=dict)  # the key of each preparation
    imported: Mapping[int, str] = field(default_factory=dict)
    time_limit: float | None = None
    given: list[str] | None = None  # the parameters that the sweep sets, unless the algorithm came built
    tuning: "Tuning | None" = None
    merged: StoredCell | None = None  # if it is known only from another results folder

    def __getstate__(self) -> dict[str, Any]:
        """A worker has no use for the tuning, which holds the whole planner."""
        return {**vars(self), "tuning": None}

    @property
    def archive(self) -> Kept:
        return self.merged.archive if self.merged else bool(self.algorithm) and self.case.archive

    @property
    def awaits_tuning(self) -> bool:
        return bool(self.tuning and not self.tuning.tuned)

    @property
    def simulation(self) -> str:
        """What runs have in common if they may use each other's evaluations. A rerun uses none from before it."""
        rerun = self.identity.rerun and [self.identity.key, self.identity.rerun]
        return digest([self.case.identity.hashed, rerun])


@dataclass(frozen=True, eq=False)
class Tuning:
    """The search for one entry's settings.

    Attributes:
        key: of all that decides its outcome.
        rerun_key, rerun: under which key the ledger counts how often it has been asked for again, and that count.
        defaults: the tuned parameters as the entry has them, as JSON data.
        cells: the entry's default settings on each tuning problem, whose one measure scores them.
        cells_with: gives the same for other parameters, or raises InputError if the algorithm refuses them.
        seed: of its random choices; and the runs count up from `first_seed`.
        tuned: its outcome, once that is stored.
    """

    label: str
    key: str
    rerun_key: str
    rerun: int
    space: Space
    defaults: Mapping[str, Any]
    cells: Sequence[Cell]
    cells_with: Callable[[Mapping[str, Any]], Sequence[Cell]]
    runs: int
    seed: int
    first_seed: int
    tuned: Tuned | None


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    document: Document
    sweep: Sweep
    plugins: Sequence[PluginFile]
    cases: Sequence[Case]
    cells: Sequence[Cell]
    notices: Sequence[str]
    ledger: Ledger
    merged_tunings: Mapping[str, StoredTuning] = field(default_factory=dict)

    @property
    def tunings(self) -> list[Tuning]:
        return list(dict.fromkeys(cell.tuning for cell in self.cells if cell.tuning))

    @property
    def runs(self) -> int:
        return sum(len(cell.seeds) for cell in self.cells)
