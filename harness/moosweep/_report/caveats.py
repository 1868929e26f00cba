"""What a reader must know before trusting a table, found from what any results folder holds."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from moosweep._contracts.points import signs_of, without_dominated
from moosweep._contracts.scales import flat_notice, flat_objectives, uneven_notice, uneven_ranges
from moosweep._store.terms import stored_terms
from moosweep._terms import Difference, differences, grouped, worded

if TYPE_CHECKING:
    from moosweep._results import Results


def _stale_notice(subject: str, figures: str) -> str:
    return f"The reference front holds dominated points ({figures}); run the sweep again to score without them"


class Caveats:
    """Unequal terms, and scores that the objectives' units or a faulty front decide."""

    def __init__(self, results: "Results") -> None:
        self._results = results
        self._front = functools.cache(results.reference_front)
        self._findings = functools.cache(self._findings_on)
        self._dominated = functools.cache(self._dominated_in)

    def notices(self, indicator: str | None = None, problem: str | None = None) -> list[str]:
        """Of one indicator or all, on one problem or all. Problems share a notice."""
        notices = worded([one for one in self._differences if problem in (None, one.problem)])
        for label in self._results.indicators if indicator is None else [indicator]:
            found: dict[Callable[[str, str], str], dict[str, str]] = {}
            for place in self._results.problems if problem is None else [problem]:
                for words, figures in self._findings(label, place).items():
                    found.setdefault(words, {})[place] = figures
            notices += [words(label, grouped(figures, "; ")) for words, figures in found.items()]
        return list(dict.fromkeys(notices))

    @functools.cached_property
    def _differences(self) -> list[Difference]:
        view = self._results._view
        return differences(stored_terms(view, view.cells))

    def _findings_on(self, indicator: str, problem: str) -> dict[Callable[[str, str], str], str]:
        """The figures that are worth a notice, by the function that words it."""
        front = self._front(problem)
        if front is None or self._results._measures[indicator]["pairwise"]:
            return {}
        method = self._results.method(indicator, problem)
        found: dict[Callable[[str, str], str], str | None] = {_stale_notice: self._dominated(problem)}
        if method["params"].get("normalise") is False:
            found[uneven_notice] = uneven_ranges(front)
        elif np.shape(method.get("ideal")) == np.shape(method.get("nadir")) == front.shape[1:]:
            signs = signs_of(self._results._view.problems[problem]["maximise"], front.shape[1])
            found[flat_notice] = flat_objectives(signs * method["ideal"], signs * method["nadir"])
        return {words: figures for words, figures in found.items() if figures}

    def _dominated_in(self, problem: str) -> str | None:
        """Planning drops dominated points from the user's own fronts, but an older folder may hold some."""
        entry, front = self._results._view.problems[problem], self._front(problem)
        installed = isinstance(entry["revision"], int) and entry["front"]["description"].endswith("of the true front")
        if front is None or installed or entry["front"]["id"] == "union":
            return None
        dropped = len(front) - len(without_dominated(front, signs_of(entry["maximise"], front.shape[1]))[0])
        return f"{dropped:,} of {len(front):,}" if dropped else None
