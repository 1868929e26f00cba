"""A study's method as a paragraph that can be pasted into a paper, with the sources to cite."""

import json
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from moosweep._analysis import significance
from moosweep._analysis.folder import Analysis
from moosweep._analysis.names import names_in
from moosweep._analysis.statistics import Settings
from moosweep._analysis.tuning import params_in_words, tunings_in, value_in_words
from moosweep._bridges.table import bridge_of
from moosweep._core.durations import in_words
from moosweep._registry import registry
from moosweep._report.citations import Citations, about
from moosweep._report.tables.latex_text import latex_text
from moosweep._store.manifest import Registered, StoredCell, StoredProblem
from moosweep._store.terms import stored_population
from moosweep._system.wording import counted, listed

_LIBRARIES = {"python": "Python", "numpy": "NumPy", "numba": "Numba", "scipy": "SciPy", "moocore": "moocore"}
_ALL = 10**6  # a paragraph of method leaves no name out
_LONGEST = 60  # characters of a value that is spelled out


def _each(names: Iterable[str]) -> str:
    return listed(dict.fromkeys(names), _ALL)


def _seeds(seeds: Sequence[int]) -> str:
    spans: list[list[int]] = []
    for seed in sorted(seeds):
        if spans and seed == spans[-1][-1] + 1:
            spans[-1][1:] = [seed]
        else:
            spans.append([seed])
    words = _each(" to ".join(map(str, span)) for span in spans)
    return f"{counted(len(seeds), 'run')} (seed{'s' * (len(seeds) > 1)} {words})" if len(seeds) else "no run"


def _params(params: Mapping[str, Any]) -> str:
    long = {name for name, value in params.items() if len(json.dumps(value)) > _LONGEST}
    return params_in_words({name: "as in the sweep file" if name in long else own for name, own in params.items()})


class Method:
    """`paragraph` has marks such as [1], which number the `sources`. Registered things have their display names."""

    def __init__(self, analysis: Analysis, settings: Settings) -> None:
        if settings.baseline is not None:
            analysis.known("algorithm", settings.baseline)
        self._analysis, self._view, self._settings = analysis, analysis.view, settings
        self._names, self._cite = names_in(analysis.view, display=True), Citations()
        self._own = [cell for cell in self._view.cells.values() if not cell.imported]
        parts = self._subjects(), self._runs(), self._parameters(), self._tuning(), self._scores(), self._tests()
        sentences = [sentence for part in parts for sentence in part]
        sentences += [*analysis.caveats.on_conduct(None, self._names), self._software()]
        self.paragraph, self.sources = " ".join(f"{sentence}." for sentence in sentences), self._cite.sources

    @property
    def text(self) -> str:
        references = "".join(f"[{number}] {source}.\n" for number, source in enumerate(self.sources, 1))
        return f"{self.paragraph}\n\n{references}"

    @property
    def latex(self) -> str:
        """The sources are comments, to be replaced by the paper's own entries."""
        words = textwrap.fill(latex_text(self.paragraph), 110, break_long_words=False, break_on_hyphens=False)
        lines = [f"% [{number}] {' '.join(source.split())}." for number, source in enumerate(self.sources, 1)]
        return "\n".join([words.replace("{[}", "[").replace("{]}", "]"), "", *lines, ""])

    def _where(self, values: Mapping[tuple[str, str], str]) -> str:
        """Each value with the algorithms or the problems that have it, unless all do."""
        names, groups = self._names, dict[str, list[tuple[str, str]]]()
        for pair, value in values.items():
            groups.setdefault(value, []).append(pair)
        parts = []
        if len(groups) == 1:
            return next(iter(groups))
        for value, pairs in groups.items():
            on: dict[tuple[str, ...], list[str]] = {}
            for label in dict.fromkeys(label for label, _ in pairs):
                on.setdefault(tuple(problem for own, problem in pairs if own == label), []).append(label)
            places = []
            for problems, labels in on.items():
                everyone = all(own in labels for own, problem in values if problem in problems)
                everywhere = all(problem in problems for own, problem in values if own in labels)
                who = "" if everyone and not everywhere else f" for {_each(names.algorithms[own] for own in labels)}"
                places.append(who + ("" if everywhere else f" on {_each(names.problems[own] for own in problems)}"))
            parts.append(value + ",".join(places))
        return "; ".join(parts)

    def _by_problem(self, values: Mapping[str, str]) -> str:
        return self._where({("", problem): value for problem, value in values.items()})

    def _introduced(self, cell: StoredCell) -> str:
        """A label of the user's is followed by what it stands for."""
        name, display = self._names.algorithms[cell.algorithm], about("algorithm", cell).display
        mark = self._cite.item("algorithm", cell)
        return f"{name}{mark}" if cell.imported or name.startswith(display) else f"{name} ({display}{mark})"

    def _subjects(self) -> Iterator[str]:
        view, names = self._view, self._names
        cells = {cell.algorithm: cell for cell in view.cells.values()}
        algorithms = [self._introduced(cells[label]) for label in self._analysis.algorithms]
        suites: dict[str, list[str]] = {}
        for label, entry in view.problems.items():
            suites.setdefault(self._cite.item("problem", entry), []).append(names.problems[label])
        problems = _each(", ".join(own) + mark for mark, own in suites.items())
        yield f"We {'compared' if len(algorithms) > 1 else 'ran'} {_each(algorithms)} on {problems}"
        sizes = {}
        for label, entry in view.problems.items():
            params = {name: own for name, own in entry.params.items() if own is not None}
            rest = _params({name: own for name, own in params.items() if name not in ("objectives", "variables")})
            variables = "" if entry.revision == "imported" else f" and {counted(entry.variables, 'variable')}"
            sizes[label] = f"{len(entry.objectives)} objectives{variables}{rest and f' ({rest})'}"
        yield f"There were {self._by_problem(sizes)}"
        if foreign := [names.algorithms[cell.algorithm] for cell in view.cells.values() if cell.imported]:
            yield f"The runs of {_each(foreign)} were made with another tool, and scored here"

    def _of_own(self, words: Callable[[StoredCell], str]) -> str:
        return self._where({(cell.algorithm, cell.problem): words(cell) for cell in self._own})

    def _runs(self) -> Iterator[str]:
        view = self._view
        seeds = {pair: _seeds(view.runs_of(*pair)["seed"].tolist()) for pair in view.cells}
        yield f"Each algorithm has on each problem {self._where(seeds)}"
        if len(seeds) < len(view.problems) * len(self._analysis.algorithms):
            yield "Not every algorithm was run on every problem"
        if empty := int((view.runs["points"] == 0).sum()):
            yield f"{counted(empty, 'run')} found nothing feasible; such a run ranks last, and is left out of summaries"
        if failed := int(self._analysis.status()["failed"].sum()):
            yield f"{counted(failed, 'further run')} failed, and {'is' if failed == 1 else 'are'} left out"
        if self._own:
            yield f"A run's budget was {self._of_own(_budget)}"
            yield f"Its result is {self._of_own(_result)}"

    def _parameters(self) -> Iterator[str]:
        sizes = {(own.algorithm, own.problem): str(size) for own in self._own if (size := stored_population(own))}
        if sizes:
            yield f"The population's size was {self._where(sizes)}"
        if not self._own or any(cell.given is None for cell in self._own):
            return
        tunings, given = tunings_in(self._view), dict[str, dict[tuple[str, str], str]]()
        for cell in self._own:
            told = {"population", *(tunings[cell.algorithm].space if cell.algorithm in tunings else ())}
            params = {name: cell.params[name] for name in cell.given or () if name in cell.params.keys() - told}
            given.setdefault(cell.algorithm, {})[cell.algorithm, cell.problem] = _params(params) or "the defaults"
        changed = [
            f"{self._names.algorithms[label]} had {self._where(own)}"
            for label, own in given.items()
            if set(own.values()) != {"the defaults"}
        ]
        exceptions = f", except that {'; '.join(changed)}" if changed else ""
        yield f"The other parameters{' that were not tuned' * bool(tunings)} had their defaults{exceptions}"

    def _tuning(self) -> Iterator[str]:
        displayed = {entry.name: entry.display for entry in registry.active().entries("problem")}
        for label, tuning in tunings_in(self._view).items():
            space = "; ".join(f"{name}: {words}" for name, words in tuning.space.items())
            problems = _each(self._names.problems.get(own) or displayed.get(own, own) for own in tuning.problems)
            budgets = _each(f"{own.budget:,}" for own in tuning.problems.values())
            outcome = "has not finished"
            if tuned := tuning.tuned:
                outcome = "kept the defaults" if tuned.values is None else f"chose {_params(tuned.params)}"
            yield (
                f"For {self._names.algorithms[label]}, iterated racing{self._cite.method('racing')}, with candidates "
                f"screened by a Gaussian process, searched the parameters ({space}) by "
                f"{self._names.indicators.get(tuning.indicator, tuning.indicator)}, within "
                f"{counted(tuning.runs, 'run')} of {budgets} evaluations on {problems} and with seeds that the "
                f"comparison does not use; it {outcome}"
            )

    def _scores(self) -> Iterator[str]:
        view, names = self._view, self._names
        if view.measures:
            cited = (
                names.indicators[label] + self._cite.item("indicator", own) for label, own in view.measures.items()
            )
            yield f"Results were scored by {_each(cited)}"
        for label in view.measures:
            methods = {problem: view.method(label, problem) for problem in view.problems}
            for opening, words in (
                ("{} used", _scaling),
                ("The reference point of {} was", self._point),
                ("{} had", _other_params),
            ):
                if found := {
                    own: said for own, method in methods.items() if (said := words(method, view.problems[own]))
                }:
                    whole = dict.fromkeys(methods, "its default") | found
                    yield f"{opening.format(names.indicators[label])} {self._by_problem(whole)}"
        if view.measures:
            fronts = {label: entry.front.description for label, entry in view.problems.items()}
            yield f"The reference front was {self._by_problem(fronts)}"
            sizes = {label: f"{len(own):,}" for label in fronts if (own := view.reference_front(label)) is not None}
            if len(sizes) == len(fronts):
                yield f"Its number of points was {self._by_problem(sizes)}"
        if any(cell.archive for cell in self._own):
            yield (
                "Runtimes count the evaluations until the hypervolume of all evaluated points came within fixed "
                f"targets of the reference front's{self._cite.method('runtimes')}"
            )

    def _point(self, method: Mapping[str, Any], problem: StoredProblem) -> str:
        if (point := method.get("reference")) is None:
            return ""
        place = f"{point:.6g} in every objective" if isinstance(point, int | float) else value_in_words(point)
        size = method["params"].get("set_size")
        return f"{place} (1 + 1/H for {size} points{self._cite.method('set_size')})" if size else place

    def _tests(self) -> Iterator[str]:
        settings, cite = self._settings, self._cite.method
        if not self._view.measures:
            return
        summary = "median and interquartile range" if settings.summary == "median" else "mean and standard deviation"
        yield f"Tables give the {summary} of the runs"
        if len(self._analysis.algorithms) < 2:
            return
        pairs = "all pairs of algorithms were compared"
        if settings.baseline is not None:
            pairs = f"each algorithm was compared with {self._names.algorithms[settings.baseline]}"
        test = f"{significance.TESTS[settings.test]}{cite(settings.test)} at α = {settings.alpha:g}"
        correction = significance.CORRECTIONS[settings.correction].replace("No ", "no ") + cite(settings.correction)
        yield f"On each problem, {pairs} by a {test}, with {correction}"
        if len(self._analysis.problems) > 1:
            yield (
                f"Across problems we give mean Friedman ranks, with Friedman's and Nemenyi's tests{cite('friedman')} "
                f"and {100 * (1 - settings.alpha):g}% bootstrap intervals over the problems, and Wilcoxon's "
                f"signed-rank test{cite('signed-rank')} on the {settings.summary}s"
            )

    def _software(self) -> str:
        used: list[Registered] = [*self._own, *self._view.problems.values()]
        bridged = {bridge.distribution: bridge.distribution for own in used if (bridge := bridge_of(own.name))}

        def versions(name: str) -> str:
            return _each(filter(None, (entry.versions.get(name) for entry in self._view.manifest.provenance)))

        libraries = [f"{shown} {own}" for name, shown in (_LIBRARIES | bridged).items() if (own := versions(name))]
        return f"The study was made with moosweep {versions('moosweep')} ({', '.join(libraries)})"


def _scaling(method: Mapping[str, Any], problem: StoredProblem) -> str:
    if "ideal" not in method or "nadir" not in method:
        return "raw objectives" if method.get("scaling") == "none" else ""
    if method["params"].get("ideal") or method["params"].get("nadir"):
        return f"objectives scaled from {value_in_words(method['ideal'])} (0) to {value_in_words(method['nadir'])} (1)"
    whose = "problem's own" if problem.ideal else "front's"
    return f"objectives scaled from the {whose} ideal (0) to its nadir (1)"


def _other_params(method: Mapping[str, Any], problem: StoredProblem) -> str:
    said = ("ideal", "nadir", "reference", "set_size", "normalise")
    return _params({name: own for name, own in method["params"].items() if own is not None and name not in said})


def _budget(cell: StoredCell) -> str:
    rule = f", or less by a stopping rule ({params_in_words(cell.stop)})" if cell.stop else ""
    limit = f", within {in_words(cell.time_limit)}" if cell.time_limit else ""
    return f"{counted(cell.budget, 'evaluation')}{rule}{limit}"


def _result(cell: StoredCell) -> str:
    if not cell.archive:
        return "the non-dominated feasible part of its last population"
    subset = "" if cell.archive is True else f"a well-spread subset of up to {cell.archive:,} of "
    return f"{subset}all the non-dominated feasible points that it evaluated"
