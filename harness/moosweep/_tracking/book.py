"""MLflow runs that are brought to a wanted state, from whatever state they are in, with none made twice."""

import json
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from moosweep._plugins.identity import digest
from moosweep._tracking.bulk import NewRun, insert
from moosweep._tracking.client import Metric, accepted, experiment_named, log
from moosweep._tracking.target import Target

Series = Mapping[str, Sequence[tuple[int, float]]]  # by key: steps and values
_KEY, _LOGGED, _CREATED = "moosweep.key", "moosweep.logged", "moosweep.created"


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

    @property
    def digests(self) -> dict[str, str]:
        """Of each series. They are logged last, as a tag, and tell later what is still to log."""
        return {
            key: digest([(int(step), float(value)) for step, value in points])[:8]
            for key, points in self.series.items()
        }

    def metrics(self, keys: Iterable[str], timestamp: int) -> list[Metric]:
        return [Metric(key, float(value), timestamp, int(step)) for key in keys for step, value in self.series[key]]


class _Known(NamedTuple):
    id: str
    tags: Mapping[str, str]
    status: str

    @property
    def logged(self) -> dict[str, str]:
        return dict(json.loads(self.tags.get(_LOGGED, "{}")))


def _now() -> int:
    return int(time.time() * 1000)


class Book:
    """The MLflow runs of one owner in one experiment."""

    def __init__(self, client: Any, target: Target, name: str, owner: str) -> None:
        self.client, self.target, self.owner = client, target, owner
        self.experiment = experiment = experiment_named(client, target, name)
        self.runs: dict[str, _Known] = {}  # by key
        token = None
        while True:
            page = client.search_runs(
                [experiment], f"tags.`moosweep.store` = '{owner}'", order_by=["start_time ASC"], page_token=token
            )
            for run in page:
                if run.data.tags[_KEY] in self.runs:  # a server made it after the client had given up
                    client.delete_run(run.info.run_id)
                else:
                    self.runs[run.data.tags[_KEY]] = _Known(run.info.run_id, dict(run.data.tags), run.info.status)
            if not (token := page.token):
                return

    def put_all(self, records: Sequence[Record]) -> None:
        new = [record for record in records if record.key not in self.runs and not self.target.server]
        now, runs = _now(), []
        for record in new:
            tags = {**self._first_tags(record, now), _LOGGED: json.dumps(record.digests)}
            start, end = now - int(record.seconds * 1000), None if record.status == "RUNNING" else now
            runs.append(
                NewRun(
                    record.name,
                    record.status,
                    start,
                    end,
                    tags,
                    accepted(record.params),
                    record.metrics(record.series, now),
                )
            )
        ids = insert(self.target, self.experiment, runs) if runs else []
        made = {record.key: _Known(key, run.tags, run.status) for key, record, run in zip(ids, new, runs, strict=False)}
        self.runs |= made
        for record in records:
            if record.key not in made:
                self.put(record)

    def put(self, record: Record) -> str:
        """Log what is missing. A curve cannot be rewritten, so a run whose curve has changed is replaced."""
        wanted, now = record.digests, _now()
        if (known := self.runs.get(record.key)) and not record.revisable:
            outdated = any(wanted.get(key) != value for key, value in known.logged.items())
            if outdated or (known.status == "FAILED" and record.status != "FAILED"):
                self.client.delete_run(self.runs.pop(record.key).id)
        if record.key not in self.runs:
            tags = self._first_tags(record, now)
            created = self.client.create_run(self.experiment, now - int(record.seconds * 1000), tags, record.name)
            self.runs[record.key] = _Known(created.info.run_id, tags, "RUNNING")
        run = self.runs[record.key]
        final_tags = {**record.tags, _LOGGED: json.dumps(wanted)}
        if new_tags := {key: value for key, value in final_tags.items() if run.tags.get(key) != value}:
            # A fixed timestamp makes MLflow drop a point that an interrupted attempt has logged already.
            stamp = now if record.revisable else int(run.tags[_CREATED])
            fresh = dict(wanted.items() - run.logged.items())
            params = {} if _LOGGED in run.tags else accepted(record.params)
            log(self.client, run.id, record.metrics(fresh, stamp), params, new_tags)
        if run.status != record.status:
            self.client.set_terminated(run.id, record.status, now)
        self.runs[record.key] = _Known(run.id, {**run.tags, **new_tags}, record.status)
        return run.id

    def _first_tags(self, record: Record, now: int) -> dict[str, str]:
        return {**record.tags, "moosweep.store": self.owner, _KEY: record.key, _CREATED: str(now)}

    def drop(self, stale: Callable[[str], bool]) -> None:
        for key in list(filter(stale, self.runs)):
            self.client.delete_run(self.runs.pop(key).id)
