"""Making MLflow agree with the store, from whatever state it is in, with no run twice."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from moosweep._plugins.identity import digest
from moosweep._results import Results
from moosweep._store.view import seeds_of
from moosweep._tracking.client import experiment_named, keys_for, log
from moosweep._tracking.target import VIEW, Target

Series = Mapping[str, Sequence[tuple[int, float]]]  # by key: steps and values
_KEY, _LOGGED = "moosweep.key", "moosweep.logged"


@dataclass
class Record:
    """What one MLflow run should hold. `key` tells it from the others of its results folder."""

    key: str
    name: str
    tags: dict[str, str]
    params: dict[str, str] = field(default_factory=dict)
    series: Series = field(default_factory=dict)
    status: str = "FINISHED"
    seconds: float = 0.0
    revisable: bool = False  # its series are single values, of which MLflow shows the latest


def texts(prefix: str, params: Mapping[str, Any]) -> dict[str, str]:
    return {f"{prefix}{key}": value if isinstance(value, str) else json.dumps(value) for key, value in params.items()}


def preparation_record(key: str, stored: Mapping[str, Any]) -> Record:
    curves, members = stored["result"]["curves"], stored["result"].get("members")
    names = keys_for(list(curves))
    series = {names[name]: list(enumerate(values, 1)) for name, values in curves.items()}
    tags = {
        "moosweep.kind": "training",
        **({"mlflow.note.content": f"```\n{json.dumps(members, indent=1)[:4000]}\n```"} if members else {}),
    }
    return Record(f"prepared:{key}", f"training: {stored['name']}", tags, texts("", stored["settings"]), series)


class Book:
    """The MLflow runs of one owner in one experiment."""

    def __init__(self, client: Any, experiment: str, owner: str) -> None:
        self.client, self.experiment, self.owner = client, experiment, owner
        self.runs: dict[str, tuple[str, dict[str, str], str]] = {}  # by key: the id, the tags and the status
        token = None
        while True:
            page = client.search_runs(
                [experiment], f"tags.`moosweep.store` = '{owner}'", order_by=["start_time ASC"], page_token=token
            )
            for run in page:
                if run.data.tags[_KEY] in self.runs:  # a server made it after the client had given up
                    client.delete_run(run.info.run_id)
                else:
                    self.runs[run.data.tags[_KEY]] = run.info.run_id, dict(run.data.tags), run.info.status
            if not (token := page.token):
                return

    def put(self, record: Record) -> str:
        """Log what is missing. A curve cannot be rewritten, so a run whose curve has changed is replaced."""
        wanted = {
            key: digest([(int(step), float(value)) for step, value in points])[:8]
            for key, points in record.series.items()
        }
        run, tags, status = self.runs.get(record.key, ("", {}, ""))
        logged = json.loads(tags.get(_LOGGED, "{}"))
        outdated = any(wanted.get(key) != value for key, value in logged.items()) or (
            status == "FAILED" and record.status != status
        )
        if run and outdated and not record.revisable:
            self.client.delete_run(run)
            run, logged = "", {}
        now = int(time.time() * 1000)
        if not run:
            tags, status = (
                {**record.tags, "moosweep.store": self.owner, _KEY: record.key, "moosweep.created": str(now)},
                "RUNNING",
            )
            run = self.client.create_run(
                self.experiment, now - int(record.seconds * 1000), tags, record.name
            ).info.run_id
            self.runs[record.key] = run, tags, status
        new_tags = {
            key: value for key, value in {**record.tags, _LOGGED: json.dumps(wanted)}.items() if tags.get(key) != value
        }
        if new_tags:
            # A fixed timestamp makes MLflow drop a point that an interrupted attempt has logged already.
            stamp = now if record.revisable else int(tags["moosweep.created"])
            fresh = [key for key in wanted if logged.get(key) != wanted[key]]
            metrics = [(key, float(value), stamp, int(step)) for key in fresh for step, value in record.series[key]]
            log(self.client, run, metrics, {} if _LOGGED in tags else record.params, new_tags)
        if status != record.status:
            self.client.set_terminated(run, record.status, now)
        self.runs[record.key] = run, {**tags, **new_tags}, record.status
        return str(run)

    def drop(self, stale: Callable[[str], bool]) -> None:
        for key in list(filter(stale, self.runs)):
            self.client.delete_run(self.runs.pop(key)[0])


def parent_key(cell: Mapping[str, Any]) -> str:
    return f"cell:{digest([cell['id'], cell['algorithm'], cell['problem']])}"


class Mirror:
    """One experiment a sweep, one parent run an algorithm and problem, one child a seed."""

    def __init__(
        self, client: Any, target: Target, results: Results, seen: dict[str, tuple[int, int, int]] | None = None
    ) -> None:
        """`seen` remembers from round to round how much of each cell has been logged."""
        self.target = target
        self.book = Book(client, experiment_named(client, target, results.name), results._view.manifest["id"])
        self._seen = {} if seen is None else seen

    def catch_up(self, results: Results, final: bool = True) -> None:
        view = results._view
        for key, stored in results._prepared_records().items():
            if "curves" in stored["result"]:
                self.book.put(preparation_record(key, stored))
        children = sum(len(seeds_of(cell)) for cell in view.cells.values()) <= self.target.limit
        scores = results.scores(checkpoints=children)
        keys, places = (
            keys_for(
                ["seconds", "runs", "failed", *dict.fromkeys([*results.indicators, *scores["indicator"].unique()])]
            ),
            scores.groupby(["algorithm", "problem"]).indices,
        )
        failures = view.failures[view.failures["indicator"].isna()]
        failed_places = failures.groupby(["algorithm", "problem"]).indices
        for labels, cell in view.cells.items():
            runs, own, failed = (
                view.runs_of(*labels),
                scores.iloc[places.get(labels, [])],
                failures.iloc[failed_places.get(labels, [])],
            )
            state, whole = (len(runs), len(own), len(failed)), len(runs) + len(failed) >= len(seeds_of(cell))
            if not any(state) or not (final or (self._seen.get(parent_key(cell)) != state and (whole or children))):
                continue
            params = {"algorithm": labels[0], "problem": labels[1], "evaluations": str(cell["budget"])}
            params |= texts("algorithm.", cell["params"]) | texts("problem.", view.problems[labels[1]]["params"])
            parent = self.book.put(_parent(cell, params, runs, own, len(failed), keys, whole))
            for record in _children(cell, params, runs, own, failed, keys, parent) if children else ():
                self.book.put(record)
            self._seen[parent_key(cell)] = state
        if final:
            seeds = {parent_key(cell): seeds_of(cell) for cell in view.cells.values()}

            def stale(key: str) -> bool:
                parent, _, seed = key.partition("/")
                return parent.startswith("cell:") and (
                    parent not in seeds or (bool(seed) and int(seed.partition("/")[0]) not in seeds[parent])
                )

            self.book.drop(stale)
            # A saved view, so that the runs table opens with the indicators as columns.
            columns = [
                "params.`seed`",
                *(f"metrics.`{keys[label]}`" for label in [*results.indicators[:20], "seconds"]),
            ]
            saved = json.dumps({"selectedColumns": columns, "orderByKey": "attributes.start_time", "orderByAsc": False})
            self.book.client.set_experiment_tag(self.book.experiment, f"mlflow.sharedViewState.{VIEW}", saved)


def _parent(
    cell: Mapping[str, Any],
    params: dict[str, str],
    runs: Any,
    scores: Any,
    failed: int,
    keys: Mapping[str, str],
    whole: bool,
) -> Record:
    """An indicator's own key holds its median, so that parents and children sort in one column."""
    summary = {"runs": len(runs), "failed": failed, "seconds": runs["seconds"].median()}
    for label, group in scores.drop_duplicates(["run_id", "indicator"], keep="last").groupby("indicator", sort=False)[
        "value"
    ]:
        if len(values := group.dropna()):
            summary |= {
                keys[label]: values.median(),
                f"{keys[label]}.mean": values.mean(),
                f"{keys[label]}.sd": values.std(),
            }
    series = {key: [(cell["budget"], value)] for key, value in summary.items() if not np.isnan(value)}
    name = f"{cell['algorithm']} on {cell['problem']}"
    return Record(
        parent_key(cell),
        name,
        {"moosweep.kind": "parent"},
        params,
        series,
        "FINISHED" if whole else "RUNNING",
        revisable=True,
    )


def _children(
    cell: Mapping[str, Any],
    params: dict[str, str],
    runs: Any,
    scores: Any,
    failed: Any,
    keys: Mapping[str, str],
    parent: str,
) -> list[Record]:
    curves: dict[str, dict[str, list[tuple[int, float]]]] = {}
    for run, label, step, value in zip(
        scores["run_id"], scores["indicator"], scores["evaluations"], scores["value"], strict=True
    ):
        if not np.isnan(value):
            curves.setdefault(run, {}).setdefault(keys[label], []).append((step, value))

    def child(row: Any) -> Record:
        tags = {"moosweep.kind": "run", "moosweep.run_id": row.run_id, "mlflow.parentRunId": parent}
        name = f"{cell['algorithm']} on {cell['problem']}, seed {row.seed}"
        return Record(f"{parent_key(cell)}/{row.seed}", name, tags, {**params, "seed": str(row.seed)})

    records = []
    for row in runs.itertuples():
        record = child(row)
        timed = {} if np.isnan(row.seconds) else {"seconds": [(row.evaluations, row.seconds)]}
        record.series, record.seconds = {**curves.get(row.run_id, {}), **timed}, row.seconds if timed else 0.0
        records.append(record)
    for row in failed.itertuples():
        record = child(row)
        record.status, record.tags["moosweep.cause"] = "FAILED", row.cause[:4000]
        records.append(record)
    return records
