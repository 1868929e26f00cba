"""An MLflow experiment whose runs are brought to a wanted state, from whatever state, with none made twice."""

import itertools
import json
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from moosweep._tracking.backend.entries import COUNT, Metric, Record
from moosweep._tracking.backend.markdown import DESCRIPTION, merged
from moosweep._tracking.backend.retries import with_retries
from moosweep._tracking.backend.tables import Listed, NewRun, insert, tagged
from moosweep._tracking.backend.target import Target

OWNER = "moosweep.store"
_KEY, _LOGGED, _CREATED = "moosweep.key", "moosweep.logged", "moosweep.created"
_PAGE, _TAG_LENGTH = 1000, 4000


@dataclass(frozen=True)
class Tracked:
    """A run as MLflow has it. `unmarked` names metrics that no mark vouches for, as after an interruption."""

    id: str
    tags: Mapping[str, str]
    status: str
    start: int
    unmarked: frozenset[str] = frozenset()

    @property
    def marks(self) -> dict[str, str]:
        rest = itertools.takewhile(bool, (self.tags.get(f"{_LOGGED}.{i}", "") for i in itertools.count(1)))
        return dict(json.JSONDecoder().raw_decode(self.tags.get(_LOGGED, "{}") + "".join(rest))[0])

    def can_become(self, record: Record) -> bool:
        """MLflow adds points to a curve, and never takes one back."""
        wanted = record.marks
        kept = all(
            wanted.get(key) == mark or (mark.startswith(COUNT) and key in record.counts)
            for key, mark in self.marks.items()
        )
        recovered = self.status == "FAILED" and record.status != "FAILED"
        return kept and self.unmarked.isdisjoint(record.series) and not recovered

    @property
    def users_tags(self) -> dict[str, str]:
        ours = ("moosweep.", "mlflow.")
        return {key: value for key, value in self.tags.items() if key == DESCRIPTION or not key.startswith(ours)}


def _now() -> int:
    return int(time.time() * 1000)


class Experiment:
    """The runs of one owner, which is a results folder. `runs` holds them by their records' keys."""

    def __init__(self, client: Any, target: Target, name: str, owner: str) -> None:
        self.client, self.target, self.owner = client, target, owner
        found = _found_or_made(client, target, target.experiment_name(name))
        self.id: str = str(found.experiment_id)
        self.name: str = found.name
        self.created: int = found.creation_time or 0
        self.tags: dict[str, str] = dict(found.tags)
        self.runs: dict[str, Tracked] = {}
        self.writing_seconds = 0.0  # of this process's CPU
        self._artifacts: str = found.artifact_location
        self._may_have_twins = False
        self._read()

    def _listed(self) -> Iterator[Listed]:
        if (runs := tagged(self.target, self.id, OWNER, self.owner)) is not None:
            yield from runs
            return
        token = None
        while True:
            query = f"tags.`{OWNER}` = '{self.owner}'"
            page = self.client.search_runs(
                [self.id], query, max_results=_PAGE, order_by=["attributes.start_time ASC"], page_token=token
            )
            for run in page:
                info, data = run.info, run.data
                yield Listed(info.run_id, info.status, info.start_time, dict(data.tags), set(data.metrics))
            if not (token := page.token):
                return
            self._may_have_twins = True  # if another deletes a run now, one is passed over and made again

    def _read(self) -> None:
        """Pages are offsets, so nothing is deleted before the last is in, and a run may be listed twice."""
        found: dict[str, dict[str, Tracked]] = {}
        for listed in self._listed():
            run = Tracked(listed.id, listed.tags, listed.status, listed.start)
            run = replace(run, unmarked=frozenset(listed.metrics - run.marks.keys()))
            found.setdefault(run.tags[_KEY], {})[run.id] = run
        for key, twins in found.items():
            kept = self.runs.setdefault(key, max(twins.values(), key=lambda run: len(run.marks) + len(run.tags)))
            for twin in twins.keys() - {kept.id}:
                self.client.delete_run(twin)

    def remove_twins(self) -> None:
        """Called last. A request that is sent again, since its answer was lost, makes a second run."""
        if self._may_have_twins:
            self._read()
            self._may_have_twins = False

    def put(self, record: Record) -> str:
        self.put_all([record])
        return self.runs[record.key].id

    def put_all(self, records: Sequence[Record]) -> None:
        """Log what is missing. A run whose curve has changed is replaced, and keeps the user's tags and notes."""
        start = time.process_time()
        self._put_all(records)
        self.writing_seconds += time.process_time() - start

    def _put_all(self, records: Sequence[Record]) -> None:
        now, new = _now(), {}
        for record in records:
            old = self.runs.get(record.key)
            if old and old.can_become(record):
                self._update(record, now)
                continue
            if old:
                self.client.delete_run(self.runs.pop(record.key).id)
            tags = {**(old.users_tags if old else {}), OWNER: self.owner, _KEY: record.key, _CREATED: str(now)}
            new[record.key] = record, tags | self._changed_tags(record, tags)
        runs = [_new_run(record, tags, now) for record, tags in new.values()]
        if runs and (ids := insert(self.target, self.id, self._artifacts, runs)):
            for key, made, run in zip(new, ids, runs, strict=True):
                self.runs[key] = Tracked(made, run.tags, run.status, run.start)
            return
        for record, tags in new.values():
            start, self._may_have_twins = now - record.milliseconds, True
            made = with_retries(self.client.create_run, self.id, start, tags, record.name).info.run_id
            self.runs[record.key] = Tracked(made, tags, "RUNNING", start)
            self._update(record, now)

    def _changed_tags(self, record: Record, tags: Mapping[str, str]) -> dict[str, str]:
        wanted = dict(record.tags)
        if record.description:
            wanted[DESCRIPTION] = merged(tags.get(DESCRIPTION, ""), self.owner, record.description)
        return {key: value for key, value in wanted.items() if tags.get(key, "") != value}

    def _update(self, record: Record, now: int) -> None:
        run, marks = self.runs[record.key], record.marks
        tags = self._changed_tags(record, run.tags)
        if run.marks != marks or _LOGGED not in run.tags:
            tags |= _mark_tags(marks)
        if tags:
            missing = [key for key, _ in marks.items() - run.marks.items()]
            metrics = record.metrics(missing, int(run.tags[_CREATED]), now)
            _log(self.client, run.id, metrics, {} if _LOGGED in run.tags else record.params, tags)
        if run.status != record.status:
            if end := record.end(run.start):
                self.client.set_terminated(run.id, record.status, end)
            else:
                self.client.update_run(run.id, record.status)
        self.runs[record.key] = replace(run, tags={**run.tags, **tags}, status=record.status)

    def drop(self, stale: Callable[[str], bool]) -> None:
        for key in list(filter(stale, self.runs)):
            self.client.delete_run(self.runs.pop(key).id)

    def set_tag(self, key: str, value: str) -> None:
        if self.tags.get(key) != value:
            self.client.set_experiment_tag(self.id, key, value)
            self.tags[key] = value

    def delete_tag(self, key: str) -> None:
        try:
            with_retries(self.client.delete_experiment_tag, self.id, key)
        except Exception as error:
            if not _has_code(error, "RESOURCE_DOES_NOT_EXIST", "ENDPOINT_NOT_FOUND"):  # sent twice, or an old server
                raise
        del self.tags[key]

    def describe(self, section: str) -> None:
        """The description is read anew, since the user or another sweep may have written to it meanwhile."""
        self.tags = dict(self.client.get_experiment(self.id).tags)
        self.set_tag(DESCRIPTION, merged(self.tags.get(DESCRIPTION, ""), self.owner, section))


def _mark_tags(marks: Mapping[str, str]) -> dict[str, str]:
    """In several tags where there are many, since MLflow cuts a long one short."""
    text = json.dumps(marks)
    parts = [text[start : start + _TAG_LENGTH] for start in range(0, len(text), _TAG_LENGTH)]
    return {f"{_LOGGED}.{i}" if i else _LOGGED: part for i, part in enumerate(parts)}


def _new_run(record: Record, tags: Mapping[str, str], now: int) -> NewRun:
    start, marks = now - record.milliseconds, record.marks
    tags = {**tags, **_mark_tags(marks)}
    metrics = record.metrics(marks, now, now)
    return NewRun(record.name, record.status, start, record.end(start), tags, record.params, metrics)


def _has_code(error: Exception, *codes: str) -> bool:
    return getattr(error, "error_code", None) in codes


def _found_or_made(client: Any, target: Target, name: str) -> Any:
    """A deleted experiment keeps its name and refuses runs, so the next free name is taken."""
    artifacts = target.artifacts.as_uri() if target.database else None
    attempt = 0
    while True:
        attempt += 1
        candidate = name if attempt == 1 else f"{name} ({attempt})"
        found = client.get_experiment_by_name(candidate)
        if found and found.lifecycle_stage == "active" and _left_behind(found, target):
            client.rename_experiment(found.experiment_id, f"{candidate} (before move {found.experiment_id})")
            found = None
        if found is None:
            tags = {"mlflow.experimentKind": "custom_model_development"}  # or the UI opens on its GenAI view
            try:
                return client.get_experiment(with_retries(client.create_experiment, candidate, artifacts, tags))
            except Exception as error:
                if not _has_code(error, "RESOURCE_ALREADY_EXISTS"):
                    raise
                if (found := client.get_experiment_by_name(candidate)) is None:  # else it was only sent twice
                    raise
        if found.lifecycle_stage == "active":
            return found


def _left_behind(experiment: Any, target: Target) -> bool:
    """Whether the folder has moved and its artifacts could not be pointed at the new place."""
    place: str = experiment.artifact_location or ""
    return target.is_own and place.endswith("/mlflow-artifacts") and place != target.artifacts.as_uri()


def _log(client: Any, run: str, metrics: Sequence[Metric], params: Mapping[str, str], tags: Mapping[str, str]) -> None:
    """Tags go last, so that they can vouch for the rest."""
    from mlflow import entities

    points = [entities.Metric(*metric) for metric in metrics]
    pairs = [entities.Param(*param) for param in params.items()]
    batches = max(math.ceil(len(points) / 800), math.ceil(len(pairs) / 100), 1)
    for i in range(batches):
        own_tags = [entities.RunTag(*tag) for tag in tags.items()] if i == batches - 1 else []
        own = points[800 * i : 800 * (i + 1)], pairs[100 * i : 100 * (i + 1)]
        client.log_batch(run, *own, own_tags, synchronous=True)
