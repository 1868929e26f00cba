"""Whether algorithms meet on equal terms: the same budget, set size and variables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from moosweep._system.wording import listed

_MOST_GROUPS = 3  # of problems with the same figures, in one notice


@dataclass(frozen=True)
class Terms:
    """What one algorithm had on one problem."""

    evaluations: frozenset[int]  # of its runs, with 0 for unknown
    variables: frozenset[int]  # of the runs where that is known
    population: int | None
    points: int  # in its largest set
    archive: bool | int = False

    @property
    def capped(self) -> bool:
        return bool(self.archive) or (self.population is not None and self.points <= self.population)

    @property
    def size(self) -> int:
        return self.population if self.population and self.capped else self.points


OnProblem = Mapping[str, Terms]  # by algorithm


@dataclass(frozen=True)
class Difference:
    """One term that is unequal on one problem, with each algorithm's figure in words."""

    term: str
    problem: str
    figures: str


def _span(values: Iterable[int]) -> str:
    known = sorted(values)
    words = " to ".join(f"{value:,}" for value in sorted({known[0], known[-1]})) if known[0] else "unknown"
    return words if known[0] or len(known) == 1 else f"{_span(known[1:])} or unknown"


def _budgets(terms: OnProblem) -> dict[str, frozenset[int]]:
    return {label: own.evaluations for label, own in terms.items()}


def _variables(terms: OnProblem) -> dict[str, frozenset[int]]:
    return {label: own.variables for label, own in terms.items() if own.variables}


def _sizes(terms: OnProblem) -> dict[str, frozenset[int]]:
    """Populations must be equal. Without one, a set may be half the size of another, as those of one algorithm can."""
    terms = {label: own for label, own in terms.items() if not own.archive}
    populations = {own.size for own in terms.values() if own.capped}
    found = [own.points for own in terms.values() if own.points]
    loose = [own.points for own in terms.values() if own.points and not own.capped]
    unequal = len(populations) > 1 or any(
        points > max(populations, default=points) or 2 * points + 5 <= max(found) for points in loose
    )
    return {label: frozenset([own.size]) for label, own in terms.items() if own.size} if unequal else {}


def _all_capped(terms: OnProblem) -> bool:
    return all(own.capped for own in terms.values())


_TERMS: dict[str, Callable[[OnProblem], dict[str, frozenset[int]]]] = {
    "budgets (evaluations)": _budgets,
    "set sizes (populations)": lambda terms: _sizes(terms) if _all_capped(terms) else {},
    "set sizes (population, or else most points)": lambda terms: {} if _all_capped(terms) else _sizes(terms),
    "numbers of variables": _variables,
}


def differences(problems: Mapping[str, OnProblem]) -> list[Difference]:
    found = []
    for term, figures_of in _TERMS.items():
        for problem, terms in problems.items():
            holders: dict[str, list[str]] = {}
            for label, values in sorted(figures_of(terms).items(), key=lambda item: (sorted(item[1]), item[0])):
                holders.setdefault(_span(values), []).append(label)
            if len(holders) > 1:
                figures = "; ".join(f"{figure} for {listed(labels)}" for figure, labels in holders.items())
                found.append(Difference(term, problem, figures + _closeness(figures_of(terms).values())))
    for problem, terms in problems.items():
        holders = {}
        for label, own in terms.items():
            words = "all points" if own.archive is True else f"{own.archive:,} points" if own.archive else "none"
            holders.setdefault(words, []).append(label)
        if len(holders) > 1:
            figures = "; ".join(f"{words} for {listed(labels)}" for words, labels in holders.items())
            found.append(Difference("archives", problem, figures))
    return found


def _closeness(figures: Iterable[frozenset[int]]) -> str:
    """Sets apart a difference such as that of 91 weight vectors from 100 members."""
    values = frozenset[int]().union(*figures)
    gap, most = max(values) - min(values), max(values)
    return f" (only {-(-100 * gap // most)}% apart)" if 10 * gap <= most else ""


def grouped(figures: Mapping[str, str], joiner: str) -> str:
    """From each problem's figures: 'on a and b: these', with the problems that share their figures together."""
    groups: dict[str, list[str]] = {}
    for problem, own in figures.items():
        groups.setdefault(own, []).append(problem)
    parts = [f"on {listed(problems)}: {own}" for own, problems in groups.items()]
    if len(parts) > _MOST_GROUPS + 1:
        rest = [problem for problems in list(groups.values())[_MOST_GROUPS:] for problem in problems]
        parts[_MOST_GROUPS:] = [f"on {listed(rest)}, with other figures"]
    return joiner.join(parts)


def worded(found: Sequence[Difference]) -> list[str]:
    """One notice for each term, however many problems it is unequal on."""
    return [
        f"Unequal {term} {grouped({one.problem: one.figures for one in found if one.term == term}, '. Also ')}"
        for term in dict.fromkeys(one.term for one in found)
    ]
