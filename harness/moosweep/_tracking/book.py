"""MLflow runs that are brought to a wanted state, from whatever state they are in, with none made twice."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from moosweep._plugins.identity import digest
from moosweep._tracking.client import log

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


class _Known(NamedTuple):
    id: str
    tags: dict[str, str]
    status: str


class Book:
    """The MLflow runs of one owner in one experiment."""

    def __init__(self, client: Any, experiment: str, owner: str) -> None:
        self.client, self.experiment, self.owner = client, experiment, owner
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
            tags = {**record.tags, "moosweep.store": self.owner, _KEY: record.key, "moosweep.created": str(now)}
            status = "RUNNING"
            start = now - int(record.seconds * 1000)
            run = self.client.create_run(self.experiment, start, tags, record.name).info.run_id
            self.runs[record.key] = _Known(run, tags, status)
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
        self.runs[record.key] = _Known(run, {**tags, **new_tags}, record.status)
        return str(run)

    def drop(self, stale: Callable[[str], bool]) -> None:
        for key in list(filter(stale, self.runs)):
            self.client.delete_run(self.runs.pop(key).id)
