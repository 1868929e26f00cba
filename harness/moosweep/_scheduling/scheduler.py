"""Jobs to batches, batches to Ray, and what to do when one does not come back."""

import collections
import contextlib
import functools
import itertools
import math
import pickle
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from typing import Any

from moosweep._core.errors import InputError, described
from moosweep._registry.ids.ledger import Ledger
from moosweep._registry.user_code.files import PluginFile
from moosweep._registry.user_code.uses import Use
from moosweep._registry.user_code.variables import packed
from moosweep._scheduling.batches import Batch, Failure, Outcome
from moosweep._scheduling.context import Context, installed_code
from moosweep._scheduling.jobs import MOST_ITEMS, Job, Listener, pickled
from moosweep._scheduling.ray.cancellation import cancel_tasks
from moosweep._scheduling.ray.capacity import Capacity
from moosweep._scheduling.ray.cluster import connected, is_running
from moosweep._scheduling.ray.mailbox import Receiver
from moosweep._scheduling.worker import perform, task

_SHORTEST, _LONGEST = 0.3, 2.0  # seconds of work in a batch
_BACKLOG = 64  # tasks kept pending on a cluster, for its autoscaler to see
_AHEAD = 6  # jobs
_TRIES, _NODE_LOSSES = 3, 10


@dataclass
class _Batch:
    job: Job
    items: list[Any]
    crashes: int = 0
    losses: int = 0


class Scheduler(contextlib.ExitStack):
    """Starts Ray when there first is something to do. `tick` is called often, and may raise to stop.

    The `ledger` hears which files the work used, and `on_learning` is called before results that taught it something.
    """

    def __init__(
        self,
        address: str | None,
        workers: int | None,
        plugins: Sequence[PluginFile],
        tick: Callable[[], None],
        say: Callable[[str], None],
        ledger: Ledger | None = None,
        on_learning: Callable[[], None] = lambda: None,
        gpus: bool = False,
    ) -> None:
        super().__init__()
        self._address = address
        self._workers = workers
        self._plugins = plugins
        self._tick = tick
        self._say = say
        self._ledger = ledger or Ledger()
        self._on_learning = on_learning
        self._gpus = gpus
        self._capacity: Capacity | None = None
        self._listener: Listener | None = None
        self._tasks: dict[str, Any] = {}
        self._started = time.monotonic()
        self._refused: dict[str, str] = {}
        self._flying: dict[Any, _Batch] = {}
        self._again: collections.deque[_Batch] = collections.deque()
        self._window, self._window_checked, self._cores = 0, 0.0, 1

    def _start(self) -> None:
        self._borrowed = is_running()
        if self._borrowed:  # leaving a cluster ends our tasks, so only those on the caller's Ray need cancelling
            self.callback(self._cancel)
        self._elastic = self.enter_context(connected(self._address, self._workers, self._gpus))
        self._capacity = Capacity(self._elastic, self._refused, self._say)
        self._tick()
        self._share_context()

    def renew(self, plugins: Sequence[PluginFile], ledger: Ledger) -> None:
        """Between two runs of jobs, for work that was planned anew."""
        self._plugins, self._ledger = plugins, ledger
        if self._capacity:
            self._mail.close()
            self._share_context()

    def _share_context(self) -> None:
        import ray

        inputs, key = self._ledger.in_use.values(), uuid.uuid4().hex
        self._mail = Receiver(key, self._read)
        if self._borrowed:
            self.callback(self._mail.close)
        self._context = Context(
            key,
            self._plugins,
            [own.bundles[-1] for own in inputs],
            packed({place: value for own in inputs for place, value in own.variables.items()}, pickled),
            [path for path in sys.path if path],
            installed_code(),
            {name: version for own in inputs for name, version in own.libraries.items()},
            self._mail.address,
        )
        self._context_reference = ray.put(self._context)

    def _task(self, options: dict[str, Any]) -> Any:
        """Declared with its resources, so that Ray gives a batch that asks for a GPU a worker of its own."""
        import ray

        if (key := repr(options)) not in self._tasks:
            # Ray would retry a task that ran out of memory for ever, so retries are ours.
            self._tasks[key] = ray.remote(max_retries=0, enable_task_events=False, **options)(task())
        return self._tasks[key]

    def _cancel(self) -> None:
        """Only a task that no node can hold is safe to cancel."""
        import ray

        if self._flying and self._capacity:
            cancel_tasks(self._context.key, list(self._flying))
            for reference in self._capacity.unfit({own: batch.job.options for own, batch in self._flying.items()}):
                ray.cancel(reference)

    def run(self, jobs: Iterable[Job], listener: Listener | None = None) -> None:
        batches, self._listener = self._batches(jobs), listener
        while True:
            while not self._flying or len(self._flying) < self._width():
                batch = self._again.popleft() if self._again else next(batches, None)
                if batch is None:
                    break
                self._submit(batch)
            if not self._flying:
                if self._capacity:
                    self._mail.empty()
                return
            assert self._capacity
            answered = self._collect(0.4)
            self._tick()  # first, since the signal that stops us may have ended Ray's head, and a call to it would hang
            self._capacity.watch(answered, (batch.job.options for batch in self._flying.values()))
            self._mail.look()

    def drain(self) -> None:
        """Take in whatever has finished or been posted, without waiting."""
        while self._flying and self._collect(0):
            pass

    def _read(self, letter: bytes) -> bytes:
        message, used = pickle.loads(letter)
        self._learn(used)
        return pickle.dumps(self._listener and self._listener(message))

    def _learn(self, used: Sequence[Use]) -> None:
        if used and self._ledger.record_uses(used):
            self._on_learning()

    def _batches(self, jobs: Iterable[Job]) -> Iterator[_Batch]:
        """A job's first item goes some jobs ahead of the others, which by then can be batched by its time.

        It also gives the workers different code to compile, where they would all wait for the same.
        """
        begun = collections.deque[Iterator[_Batch]]()
        for job, following in itertools.pairwise(itertools.chain(jobs, [None])):
            assert job
            begun.append(self._batches_of(job, is_last=following is None))
            yield from itertools.islice(begun[-1], 1)
            if len(begun) > _AHEAD:
                yield from begun.popleft()
        yield from itertools.chain.from_iterable(begun)

    def _batches_of(self, job: Job, is_last: bool) -> Iterator[_Batch]:
        items, left = iter(job.items), len(job.items) if isinstance(job.items, Sized) else 0
        while chunk := list(itertools.islice(items, self._size(job, left, is_last))):
            left -= len(chunk)
            yield _Batch(job, chunk)

    def _size(self, job: Job, left: int = 0, is_last: bool = False) -> int:
        """One item until its time is known. Longer batches cost Ray less, but may leave a worker to finish alone.

        So a batch is a small share of the time that has passed, or of the items that are known to be `left`.
        """
        if job.seconds_each is None:
            return 1
        passed = 0 if is_last and left > 0 else (time.monotonic() - self._started) / 10
        seconds = min(max(passed, left * job.seconds_each / (3 * self._cores), _SHORTEST), _LONGEST)
        most = math.ceil(job.awaited / self._cores) if job.awaited else MOST_ITEMS
        return int(min(max(seconds / max(job.seconds_each, 1e-9), 1), most, MOST_ITEMS))

    def _width(self) -> int:
        import ray

        if time.monotonic() - self._window_checked > 2:
            cores = int(ray.cluster_resources().get("CPU", 0))
            self._window = 2 * cores + 1 if not self._elastic else self._workers or 2 * cores + _BACKLOG
            self._window_checked, self._cores = time.monotonic(), max(min(cores, self._window), 1)
        return self._window

    def _submit(self, batch: _Batch) -> None:
        job = batch.job
        job.payload = job.payload or pickled(job.work)
        if self._capacity is None:
            self._start()
        if job.asks:
            self._mail.open()
        options = dict(job.options)
        if self._refused:
            options["label_selector"] = {"ray.io/node-id": f"!in({','.join(self._refused)})"}
        sent = Batch(
            job.key, job.payload, job.gather, batch.items, job.timeout, max(int(options.get("num_cpus", 1)), 1)
        )
        call = functools.partial(perform, self._context.key, sent, batch.crashes > 0, self._borrowed)
        self._flying[self._task(options).remote(pickle.dumps(call), [self._context_reference])] = batch

    def _collect(self, timeout: float) -> bool:
        import ray

        ready, _ = ray.wait([*self._flying, *self._mail.pending], timeout=timeout)
        for reference in ready:
            if reference not in self._flying:
                self._mail.take_in()
                continue
            batch = self._flying.pop(reference)
            try:
                outcome = ray.get(reference)
            except ray.exceptions.RayError as error:
                self._recover(batch, error)
                continue
            if not isinstance(outcome, Outcome):
                self._refuse(*outcome)
                outcome = Outcome()
            elif not batch.crashes:
                batch.job.seconds_each = outcome.seconds / outcome.attempted
            if outcome.attempted < len(batch.items):
                rest = batch.items[outcome.attempted :]
                size = self._size(batch.job)
                self._again += [_Batch(batch.job, rest[i : i + size], batch.crashes) for i in range(0, len(rest), size)]
            self._learn(outcome.used)
            batch.job.deliver(batch.items, outcome)
        return bool(ready)

    def _refuse(self, node: str, node_id: str, other: Sequence[str]) -> None:
        import ray

        if node_id not in self._refused:
            self._refused[node_id] = f"the node {node} has other code than the driver in {', '.join(other)}"
            self._say(f"{self._refused[node_id]}, so it gets no work")
        usable = [node for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU")]
        if all(node["NodeID"] in self._refused for node in usable):
            raise InputError(
                f"no node can be used: {'; '.join(self._refused.values())}. Install the driver's code there"
            )

    def _recover(self, batch: _Batch, error: Exception) -> None:
        """A lost node is not the batch's fault. After any other loss, the batch is run with more care."""
        import ray

        lost = (ray.exceptions.NodeDiedError, ray.exceptions.ObjectLostError, ray.exceptions.LocalRayletDiedError)
        job, cause = batch.job, getattr(error, "cause", error)
        if isinstance(error, lost) and batch.losses < _NODE_LOSSES:
            self._again.append(_Batch(job, batch.items, batch.crashes, batch.losses + 1))
        elif isinstance(error, ray.exceptions.RayTaskError):  # before any item was tried
            self._give_up(batch, Failure(f"a worker could not load the work: {described(cause)}", str(error)))
        elif batch.crashes == 0:
            self._again.append(_Batch(job, batch.items, 1, batch.losses))
        elif len(batch.items) > 1:
            half = len(batch.items) // 2
            self._again += [_Batch(job, items, 1, batch.losses) for items in (batch.items[:half], batch.items[half:])]
        elif batch.crashes < _TRIES:
            self._again.append(_Batch(job, batch.items, batch.crashes + 1, batch.losses))
        else:
            memory = isinstance(error, ray.exceptions.OutOfMemoryError)
            self._give_up(
                batch,
                Failure(
                    "it ran out of memory" if memory else f"its worker was lost: {type(error).__name__}", str(error)
                ),
            )

    def _give_up(self, batch: _Batch, failure: Failure) -> None:
        count = len(batch.items)
        batch.job.deliver(batch.items, Outcome(count, failures=dict.fromkeys(range(count), failure)))
