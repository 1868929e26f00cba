"""What a reader must know before trusting a table, found from what any results folder holds."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from moosweep._analysis.names import Names, names_in
from moosweep._analysis.tuning import overlap_notices
from moosweep._core.points import best_known_notice, signs_of, without_dominated
from moosweep._core.scales import flat_notice, flat_objectives, uneven_notice, uneven_ranges
from moosweep._core.terms import Terms, differences, grouped, worded
from moosweep._store.manifest import StoredProblem
from moosweep._store.terms import stored_terms
from moosweep._store.view import View
from moosweep._system.wording import listed
from moosweep.compiled import Floats

_Wording = Callable[[str, str], str]  # from an indicator's label and the figures
_Findings = dict[_Wording, str | None]  # the figures, where they are worth a notice


def _stale_notice(subject: str, figures: str) -> str:
    return f"The reference front holds dominated points ({figures}); run the sweep again to score without them"


class Caveats:
    """Unequal terms, and scores that the objectives' units or a faulty front decide."""

    def __init__(self, view: View) -> None:
        self._view, self._labels = view, names_in(view, display=False)
        self._known: dict[str, dict[str, _Findings]] = {}

    def notices(
        self, indicator: str | None = None, problem: str | None = None, names: Names | None = None
    ) -> list[str]:
        """Of one indicator or all, on one problem or all. Problems share a notice. Without `names`, it has labels."""
        names = names or self._labels
        problems = list(self._view.problems) if problem is None else [problem]
        terms = {
            names.problems[place]: {names.algorithms[label]: own for label, own in self._terms.get(place, {}).items()}
            for place in problems
        }
        notices = [*self.on_conduct(problem, names), *worded(differences(terms))]
        for label in self._view.measures if indicator is None else [indicator]:
            found: dict[_Wording, dict[str, str]] = {}
            for place in problems:
                for words, figures in self._findings(place).get(label, {}).items():
                    if figures:
                        found.setdefault(words, {})[names.problems[place]] = figures
            notices += [words(names.indicators[label], grouped(figures, "; ")) for words, figures in found.items()]
        return list(dict.fromkeys([*notices, *self.on_best_known(indicator, problem, names)]))

    def on_conduct(self, problem: str | None, names: Names) -> list[str]:
        """Those of the notices that a paper must pass on: of runs cut short, and of tuning on its problems."""
        problems = list(self._view.problems) if problem is None else [problem]
        cut = {names.problems[place]: runs for place in problems if (runs := self._cut_short(place, names))}
        notices = [f"Runs were cut short by the time limit {grouped(cut, '; ')}"] if cut else []
        return notices + overlap_notices(self._view, problem, names)

    def on_best_known(
        self, indicator: str | None = None, problem: str | None = None, names: Names | None = None
    ) -> list[str]:
        """The one of those notices that names the best-known fronts behind the scores, or none."""
        problems = [
            (names or self._labels).problems[label]
            for label, entry in self._view.problems.items()
            if problem in (None, label) and any(m.best_known and indicator in (None, m.label) for m in entry.indicators)
        ]
        return [best_known_notice(problems)] if problems else []

    def _cut_short(self, problem: str, names: Names) -> str:
        if "cut_short" not in self._view.optional_columns:
            return ""
        counts = self._view.runs_on(problem).groupby("algorithm", sort=False)["cut_short"].agg(["sum", "size"])
        return listed(
            (f"{cut} of {runs} of {names.algorithms[label]}" for label, cut, runs in counts.itertuples() if cut), 12
        )

    @functools.cached_property
    def _terms(self) -> dict[str, dict[str, Terms]]:
        return stored_terms(self._view, self._view.cells)

    def _findings(self, problem: str) -> dict[str, _Findings]:
        """By indicator. There are none until the problem's front is stored."""
        if problem not in self._known:
            entry, front = self._view.problems[problem], self._view.reference_front(problem)
            self._known[problem] = {}
            if front is not None:
                signs = signs_of(entry.maximise, front.shape[1])
                stale: _Findings = {_stale_notice: _dominated_in(entry, front, signs)}
                self._known[problem] = {
                    m.label: stale | _on_units(self._view.method(m.label, problem), front, signs)
                    for m in entry.indicators
                    if not m.pairwise
                }
        return self._known[problem]


def _on_units(method: Mapping[str, Any], front: Floats, signs: Floats) -> _Findings:
    if method["params"].get("normalise") is False:
        return {uneven_notice: uneven_ranges(front)}
    if all(np.shape(method.get(point, ())) == signs.shape for point in ("ideal", "nadir")):
        return {flat_notice: flat_objectives(signs * method["ideal"], signs * method["nadir"])}
    return {}


def _dominated_in(entry: StoredProblem, front: Floats, signs: Floats) -> str | None:
    """Planning drops dominated points from the user's own fronts, but an older folder may hold some."""
    installed = isinstance(entry.revision, int) and entry.front.description.endswith("of the true front")
    if installed or entry.front.best_known or entry.front.id == "union":
        return None
    dropped = len(front) - len(without_dominated(front, signs)[0])
    return f"{dropped:,} of {len(front):,}" if dropped else None
