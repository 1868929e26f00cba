"""What a plan says of algorithms that will meet on unequal terms."""

import collections
import numbers
from collections.abc import Sequence

from moosweep._core.terms import Terms, differences, worded
from moosweep._store.location import Location
from moosweep._store.manifest import Manifest
from moosweep._sweep.plan import Cell
from moosweep._system.wording import listed


def population_of(cell: Cell) -> int | None:
    population = cell.merged.population if cell.merged else getattr(cell.algorithm, "population", None)
    return int(population) if isinstance(population, numbers.Integral) else None


def _planned(cells: Sequence[Cell]) -> dict[str, dict[str, Terms]]:
    found: dict[str, dict[str, Terms]] = {}
    for cell in cells:
        if cell.algorithm and not cell.awaits_tuning:
            population, variables = population_of(cell), frozenset([cell.case.problem.variables])
            found.setdefault(cell.case.label, {})[cell.label] = Terms(
                frozenset([cell.budget]), variables, population, population or 0, cell.archive
            )
    return found


def planned_notices(cells: Sequence[Cell]) -> list[str]:
    """On the problems without imported runs, whose terms only the store knows."""
    imported = {cell.case for cell in cells if not cell.algorithm}
    notices = worded(differences(_planned([cell for cell in cells if cell.case not in imported])))
    stopping = collections.Counter(cell.case.label for cell in cells if cell.stop)
    if problems := [problem for problem, count in stopping.items() if count > 1]:
        notices.append(f"Budgets may be unequal on {listed(problems)}, since the stopping rule ends each run by itself")
    return notices


def imported_notices(cells: Sequence[Cell], manifest: Manifest, location: Location) -> list[str]:
    """On the problems with imported runs. `manifest` is that of the plan which these cells belong to."""
    imported = {cell.case for cell in cells if not cell.algorithm}
    if not imported:
        return []
    from moosweep._store.parquet import Store
    from moosweep._store.terms import stored_terms
    from moosweep._store.view import View

    cells = [cell for cell in cells if cell.case in imported]
    terms = _planned(cells)
    stored = stored_terms(View(Store(location), manifest), [(cell.label, cell.case.label) for cell in cells])
    for problem, own in stored.items():
        terms.setdefault(problem, {}).update(own)
    return worded(differences(terms))
