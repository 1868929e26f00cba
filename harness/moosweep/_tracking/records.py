"""What MLflow should hold of a training, of an algorithm on a problem, and of each run."""

import functools
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from moosweep._plugins.identity import digest
from moosweep._report.summaries import mean_and_deviation, median_and_iqr
from moosweep._store.view import seeds_of
from moosweep._tracking.book import Record
from moosweep._tracking.client import keys_for


def _texts(prefix: str, params: Mapping[str, Any]) -> dict[str, str]:
    return {f"{prefix}{key}": value if isinstance(value, str) else json.dumps(value) for key, value in params.items()}


def preparation_record(key: str, stored: Mapping[str, Any]) -> Record:
    curves, members = stored["result"]["curves"], stored["result"].get("members")
    names = keys_for(list(curves))
    series = {names[name]: list(enumerate(values, 1)) for name, values in curves.items()}
    tags = {
        "moosweep.kind": "training",
        **({"mlflow.note.content": f"```\n{json.dumps(members, indent=1)[:4000]}\n```"} if members else {}),
    }
    return Record(f"prepared:{key}", f"training: {stored['name']}", tags, _texts("", stored["settings"]), series)


def parent_key(cell: Mapping[str, Any]) -> str:
    return f"cell:{digest([cell['id'], cell['algorithm'], cell['problem']])}"


@dataclass(frozen=True)
class CellRecords:
    """An algorithm on a problem, with its rows in the store. `keys` maps labels to MLflow's names for metrics."""

    cell: Mapping[str, Any]
    problem: Mapping[str, Any]
    runs: Any
    scores: Any
    failures: Any
    keys: Mapping[str, str]

    @property
    def counts(self) -> tuple[int, int, int]:
        return len(self.runs), len(self.scores), len(self.failures)

    @property
    def whole(self) -> bool:
        return len(self.runs) + len(self.failures) >= len(seeds_of(self.cell))

    @functools.cached_property
    def _params(self) -> dict[str, str]:
        cell = self.cell
        own = {"algorithm": cell["algorithm"], "problem": cell["problem"], "evaluations": str(cell["budget"])}
        return own | _texts("algorithm.", cell["params"]) | _texts("problem.", self.problem["params"])

    @property
    def _name(self) -> str:
        return f"{self.cell['algorithm']} on {self.cell['problem']}"

    def parent(self) -> Record:
        """An indicator's own key holds its median, so that parents and children sort in one column."""
        summary = {"runs": len(self.runs), "failed": len(self.failures), "seconds": self.runs["seconds"].median()}
        finals = self.scores.drop_duplicates(["run_id", "indicator"], keep="last").dropna(subset="value")
        for label, values in finals.groupby("indicator", sort=False)["value"]:
            key = self.keys[label]
            mean, sd = mean_and_deviation(values.to_numpy())
            summary |= {key: median_and_iqr(values.to_numpy())[0], f"{key}.mean": mean, f"{key}.sd": sd}
        series = {key: [(self.cell["budget"], value)] for key, value in summary.items() if not math.isnan(value)}
        tags = {"moosweep.kind": "parent"}
        status = "FINISHED" if self.whole else "RUNNING"
        return Record(parent_key(self.cell), self._name, tags, self._params, series, status, revisable=True)

    def children(self, parent: str) -> Iterator[Record]:
        curves: dict[str, dict[str, list[tuple[int, float]]]] = {}
        for score in self.scores.dropna(subset="value").itertuples():
            curve = curves.setdefault(score.run_id, {}).setdefault(self.keys[score.indicator], [])
            curve.append((score.evaluations, score.value))
        for row in self.runs.itertuples():
            series = curves.get(row.run_id, {})
            if math.isnan(row.seconds):  # imported
                yield self._child(row, parent, series=series)
            else:
                series["seconds"] = [(row.evaluations, row.seconds)]
                yield self._child(row, parent, series=series, seconds=row.seconds)
        for row in self.failures.itertuples():
            record = self._child(row, parent, status="FAILED")
            record.tags["moosweep.cause"] = row.cause[:4000]
            yield record

    def _child(self, row: Any, parent: str, **content: Any) -> Record:
        tags = {"moosweep.kind": "run", "moosweep.run_id": row.run_id, "mlflow.parentRunId": parent}
        key = f"{parent_key(self.cell)}/{row.seed}"
        name = f"{self._name}, seed {row.seed}"
        return Record(key, name, tags, {**self._params, "seed": str(row.seed)}, **content)
