"""Saved views of MLflow's runs page: a table of all parents, and for each problem the algorithms' curves."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from moosweep._analysis.names import Names
from moosweep._store.view import View
from moosweep._system.digest import digest
from moosweep._tracking.backend.experiment import OWNER, Experiment
from moosweep._tracking.records import CURVES, KIND, PROGRESS

ORDER, PROBLEM = "moosweep.order", "moosweep.problem"
_TAG, _FIRST = "mlflow.sharedViewState.", "moosweep"
_MOST_COLUMNS, _MOST_CHARTS = 20, 8  # older servers take 5,000 characters in a tag


class Views:
    """Their addresses start at the server's `#`."""

    def __init__(self, experiment: Experiment, view: View, keys: Mapping[str, str], names: Names) -> None:
        self._experiment, self._view, self._names = experiment, view, names
        self._keys = {label: keys[label] for label in view.measures}
        self._curved = {label: not m.pairwise and view.manifest.checkpoints > 1 for label, m in view.measures.items()}
        # Results folders that share an experiment each have views of their own.
        first, own = experiment.tags.get(_TAG + _FIRST, ""), f"{_FIRST}-{experiment.owner[:8]}"
        self._key = own if OWNER in first and experiment.owner not in first else _FIRST

    @property
    def table(self) -> str:
        return self._address(self._key, "TABLE")

    def curves(self, problem: str) -> str:
        return self._address(self._key_of(problem), "CHART")

    def _key_of(self, problem: str) -> str:
        return f"{self._key}.{digest(problem)[:8]}"

    def _address(self, key: str, mode: str) -> str:
        query = f"workflowType=machine_learning&viewStateShareKey={key}&compareRunsMode={mode}"
        return f"#/experiments/{self._experiment.id}/runs?{query}"

    def save(self) -> None:
        parents = f"tags.`{KIND}` = 'parent' and tags.`{OWNER}` = '{self._experiment.owner}'"
        wanted = {self._key: ("All algorithms and problems", parents)}
        for problem in self._view.problems:
            # By a digest, since MLflow's filters cannot quote every label.
            query = f"{parents} and tags.`{PROBLEM}` = '{digest(problem)}'"
            wanted[self._key_of(problem)] = self._names.problems[problem][:200], query
        shared = {"orderByKey": f"tags.`{ORDER}`", "orderByAsc": True, **self._columns(), **self._charts()}
        for place, (key, (name, query)) in enumerate(wanted.items()):
            shown = "FIRST_10_RUNS" if key == self._key else "SHOW_ALL"
            state = json.dumps({"searchFilter": query, "runsHiddenMode": shown, **shared}, separators=(",", ":"))
            saved = {"name": name, "createdAt": self._experiment.created - place, "state": state}  # newest first
            self._experiment.set_tag(_TAG + key, json.dumps(saved))
        for tag in list(self._experiment.tags):
            if tag.startswith(f"{_TAG}{self._key}.") and tag.removeprefix(_TAG) not in wanted:
                self._experiment.delete_tag(tag)

    def _columns(self) -> dict[str, Any]:
        view = self._view
        metrics = [*list(self._keys.values())[:_MOST_COLUMNS], "seconds"]
        chosen = {
            "params.`algorithm`": _width(["algorithm", *view.manifest.algorithms]),
            "params.`problem`": _width(["problem", *view.problems]),
            f"tags.`{PROGRESS}`": 160,
            # MLflow prints every digit, and a narrower column would cut off the exponent.
            **{f"metrics.`{key}`": _width([key, "-1.2345678901234567e-10"]) for key in metrics},
        }
        name = _width(" on ".join(labels) for labels in view.cells) + 50
        widths = {"attributes.`Run Name`": name, "runDateAndNestInfo": 150, **chosen, "duration": 90}
        return {"selectedColumns": list(chosen), "columnOrder": list(widths), "columnWidths": widths}

    def _charts(self) -> dict[str, Any]:
        """An open section for each indicator, since a chart takes no title. MLflow fills the closed ones itself."""
        charted = list(self._keys.items())[:_MOST_CHARTS]
        charts: list[dict[str, Any]] = [
            {
                "uuid": f"chart-{i}",
                "type": "LINE" if self._curved[label] else "BAR",
                "metricSectionId": f"s{i}",
                "metricKey": key,
                "xAxisKey": "step",
                "scaleType": "linear",
                "lineSmoothness": 0,
                "range": {},
            }
            for i, (label, key) in enumerate(charted)
        ]
        titles = {f"s{i}": self._names.indicators[label][:30] for i, (label, _) in enumerate(charted)}
        sections = [
            {
                "uuid": key,
                "name": name,
                "display": key in titles,
                "isReordered": True,
                "columns": 1 if key in titles else 3,
            }
            for key, name in (titles | {"Model metrics": "Model metrics", CURVES: CURVES}).items()
        ]
        return {"compareRunCharts": charts, "compareRunSections": sections, "isAccordionReordered": True}


def _width(texts: Iterable[str]) -> int:
    """In pixels, for a column that cuts none of them, short of filling the screen."""
    widths = (sum(map(_pixels, text)) for text in texts)
    return min(round(max(widths, default=0)) + 28, 480)


def _pixels(sign: str) -> float:
    """In DejaVu Sans, which is among the widest fonts that a browser may choose."""
    if sign in " .,:;'()[]/-fijlrt":
        return 5
    return 8.3 if sign.isascii() and not (sign.isupper() or sign in "mw%&@<>=+#^~") else 11.5
