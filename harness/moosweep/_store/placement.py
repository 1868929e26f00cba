"""Where the problems and cells of another results folder belong among those of a study."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from moosweep._store.imports import MergedFolder
from moosweep._store.manifest import StoredCell, StoredProblem


class Placement(NamedTuple):
    """The study with the other folder's part. Its own records keep their places, and new ones follow.

    Attributes:
        problem_labels, labels: what each of the other folder's problems, and each of its pairs, is labelled here.
    """

    problems: list[StoredProblem]
    cells: list[StoredCell]
    problem_labels: dict[str, str]
    labels: dict[tuple[str, str], tuple[str, str]]


def placed(problems: Sequence[StoredProblem], cells: Sequence[StoredCell], other: MergedFolder) -> Placement:
    """Cells with one id pool their seeds. Whatever shares a label but not its settings gets the folder's name too."""
    found = Placement(list(problems), list(cells), {}, {})
    for problem in other.problems:
        if shared := _sharing(found, problem, other):
            found.problem_labels[problem.label] = problem.label if problem.label in shared else shared[0]
    for problem in other.problems:
        if problem.label not in found.problem_labels and (label := _place_problem(found, problem, other)):
            found.problem_labels[problem.label] = label
    for label in dict.fromkeys(cell.algorithm for cell in other.cells):
        _place_algorithm(found, [cell for cell in other.cells if cell.algorithm == label], other, len(cells))
    return found


def _free(label: str, other: MergedFolder, fits: Callable[[str], bool]) -> str:
    numbered = (f"{label} ({other.name}{f' {number}' * (number > 1)})" for number in itertools.count(1))
    return next(filter(fits, itertools.chain([label], numbered)))


def _sharing(found: Placement, problem: StoredProblem, other: MergedFolder) -> list[str]:
    """The problems that have a cell in common with this one; or else the same problem under the same label."""
    ids = {cell.id for cell in other.cells if cell.problem == problem.label and not cell.imported}
    namesakes = [own.label for own in found.problems if own.label == problem.label and _is_same_problem(own, problem)]
    return list(dict.fromkeys(cell.problem for cell in found.cells if cell.id in ids)) or namesakes


def _place_problem(found: Placement, problem: StoredProblem, other: MergedFolder) -> str | None:
    """Under another label, the same problem may be there for its other budget, and then stays a row of its own."""
    budgets = {cell.budget for cell in other.cells if cell.problem == problem.label}
    free = {cell.problem for cell in found.cells if cell.budget in {0, *budgets} or 0 in budgets}  # 0 is unknown
    free -= set(found.problem_labels.values())
    if same := [own.label for own in found.problems if own.label in free and _is_same_problem(own, problem)]:
        return same[0]
    if not any(cell.seeds for cell in other.cells if cell.problem == problem.label):
        return None
    taken = {own.label for own in found.problems}
    theirs = {own.label for own in other.problems} - {problem.label}
    label = _free(problem.label, other, lambda name: name not in taken | theirs)
    found.problems.append(problem.model_copy(update={"label": label}))
    return label


def _is_same_problem(one: StoredProblem, other: StoredProblem) -> bool:
    """One that is known only by other tools' runs has its label for a name."""
    shapes = [(own.name, own.revision, own.rerun, own.objectives, own.maximise) for own in (one, other)]
    return shapes[0] == shapes[1] and (one.params == other.params or bool(one.key and one.key == other.key))


def _has_same_settings(one: StoredCell, other: StoredCell) -> bool:
    """On different problems, whose budgets and resolved parameters may differ."""
    if one.imported or other.imported:
        return bool(one.imported and other.imported)
    alike = one.key == other.key if one.key and other.key else one.params == other.params
    return alike and (one.name, one.revision, one.rerun) == (other.name, other.revision, other.rerun)


def _runs(cell: StoredCell) -> dict[int, Any]:
    """By seed: the id of another tool's run, and else None."""
    return dict(itertools.zip_longest(cell.all_seeds, cell.imported))


def _can_pool(one: StoredCell, other: StoredCell) -> bool:
    """Other tools' runs have a cell's id from their labels alone, so two different ones may have the same seed."""
    if one.id != other.id or not one.imported:
        return one.id == other.id
    known = _runs(one)
    return all(known.get(seed, run) == run for seed, run in _runs(other).items())


def _pooled(one: StoredCell, other: StoredCell) -> StoredCell:
    runs = dict(sorted((_runs(one) | _runs(other)).items()))
    if len(runs) == len(one.all_seeds):
        return one
    seeds = len(runs) if list(runs) == list(range(1, len(runs) + 1)) else list(runs)
    return one.model_copy(update={"seeds": seeds, "imported": list(filter(None, runs.values()))})


def _place_algorithm(found: Placement, theirs: Sequence[StoredCell], other: MergedFolder, ours: int) -> None:
    """All the cells of one of the other folder's labels. They can pool with the first `ours`, which were here."""
    label, rest, twins = theirs[0].algorithm, [], []
    for cell in theirs:
        problem = found.problem_labels.get(cell.problem, "")
        places = [i for i, own in enumerate(found.cells[:ours]) if own.problem == problem and _can_pool(own, cell)]
        for i in places:
            found.cells[i] = _pooled(found.cells[i], cell)
        if names := [found.cells[i].algorithm for i in places]:
            twins.append(label if label in names else names[0])
            found.labels[label, cell.problem] = twins[-1], problem
        elif cell.seeds:
            rest.append(cell)
    needed, others = {found.problem_labels[cell.problem] for cell in rest}, {own.algorithm for own in other.cells}

    def fits(name: str) -> bool:
        column = [own for own in found.cells if own.algorithm == name]
        if not column:
            return name == label or name not in others
        alike = all(any(_has_same_settings(own, cell) for own in column) for cell in rest)
        return alike and not needed.intersection(own.problem for own in column)

    chosen = next(filter(fits, twins), None) or _free(label, other, fits)
    for cell in rest:
        problem = found.problem_labels[cell.problem]
        # Two of the other folder's problems may be one here.
        name = chosen
        if any((own.algorithm, own.problem) == (chosen, problem) for own in found.cells):
            name = _free(label, other, lambda name: all(own.algorithm != name for own in found.cells))
        found.labels[label, cell.problem] = name, problem
        update = {"algorithm": name, "problem": problem, "merged": cell.merged or other.name}
        found.cells.append(cell.model_copy(update=update))
