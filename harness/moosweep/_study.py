"""The contract of a published study that `moosweep reproduce` can rerun."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from moosweep._registry.declare import Decorator, about_of, registrar
from moosweep._report.exhibit import Exhibit

if TYPE_CHECKING:
    from pandas import DataFrame

    from moosweep._results import Results


@dataclass(frozen=True)
class Study:
    """A sweep file with the figures that its paper published.

    `published` is a CSV file with the columns table, problem, algorithm, indicator, statistic, value, sd
    and runs. Its problems, algorithms and indicators are the sweep's labels. `scores` gives the values of cells
    that no run has on its own, with the columns problem, algorithm, indicator, value and larger_is_better.
    """

    sweep: Path
    published: Path | None = None
    exhibits: "Callable[[Results], Iterable[Exhibit]] | None" = None
    scores: "Callable[[Results], DataFrame] | None" = None


def register_study(
    name: str,
    *,
    aliases: Sequence[str] = (),
    display: str = "",
    source: str = "",
    tags: Sequence[str] = (),
    departures: Sequence[str] = (),
    checked_against: Sequence[str] = (),
) -> Decorator:
    """Register a function that returns a `Study`, for `moosweep reproduce`.

    The arguments are those of `register_algorithm`.
    """
    about = about_of(display, source, tags, departures, checked_against)
    return registrar("study", name, aliases, contract=Study, about=about)
