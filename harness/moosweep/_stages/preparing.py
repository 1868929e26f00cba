"""Algorithms' offline work, as shards."""

import collections
import functools
import traceback
from collections.abc import Mapping

from moosweep._core.algorithm import Preparation
from moosweep._core.errors import described
from moosweep._core.execution import combined
from moosweep._registry.ids.identity import plain
from moosweep._scheduling.batches import Failure, Outcome
from moosweep._scheduling.jobs import Executor, Job
from moosweep._stages.tasks import Part, Shard
from moosweep._store.documents import write_json
from moosweep._store.location import Location
from moosweep._store.prepared import Prepared, prepared_file, read_prepared
from moosweep._system.progress import Progress

Records = dict[str, Prepared | Failure]  # by a preparation's key: what is stored of it, or why nothing is


def prepare(preparations: Mapping[str, Preparation], executor: Executor, progress: Progress) -> Records:
    parts: dict[str, list[Part]] = {key: [] for key in preparations}
    records: Records = {}

    def done(key: str, outcome: Outcome) -> None:
        parts[key] += outcome.made
        progress.advance(outcome.attempted)

    def failed(key: str, shard: int, failure: Failure) -> None:
        records[key] = Failure(f"preparing its {preparations[key].name} failed: {failure.cause}", failure.traceback)

    names = ", ".join(dict.fromkeys(work.name for work in preparations.values()))
    with progress.stage(f"Preparing {names}", sum(work.shards() for work in preparations.values()), "shard"):
        executor.run(
            Job(Shard(work), range(work.shards()), functools.partial(done, key), functools.partial(failed, key))
            for key, work in preparations.items()
        )
    for key, work in preparations.items():
        if key not in records:
            try:
                result = combined(work, [part.value for part in sorted(parts[key], key=lambda part: part.shard)])
            except Exception as error:
                failed(key, 0, Failure(described(error), traceback.format_exc()))
            else:
                nodes = collections.Counter(part.node for part in parts[key])
                records[key] = Prepared(name=work.name, settings=plain(work), nodes=nodes, result=result)
    return records


def stored_or_prepared(
    preparations: Mapping[str, Preparation], location: Location, executor: Executor, progress: Progress
) -> Records:
    stored = {key: record for key in preparations if (record := read_prepared(location, key))}
    fresh = prepare({key: work for key, work in preparations.items() if key not in stored}, executor, progress)
    for key, made in fresh.items():
        if not isinstance(made, Failure):
            write_json(location, prepared_file(key), made.to_json())
    return {**stored, **fresh}
