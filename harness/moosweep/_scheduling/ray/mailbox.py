"""Letters from running tasks to the driver, and its answers, through an actor on the driver's node.

Whoever first has a letter starts the actor, so a sweep of short runs has none. If it is lost, the next does so again.
"""

import contextlib
import time
from collections.abc import Callable
from typing import Any, NamedTuple

_TRIES = 5
_LOOK_EVERY = 1.0  # seconds, for an actor that a task may have started
_LAST_WAIT = 10.0


def _box_class() -> type:
    """It is sent by value, so it starts on any node."""

    class Box:
        def __init__(self) -> None:
            import asyncio

            self.letters: list[tuple[int | None, bytes]] = []
            self.arrived, self.tickets = asyncio.Event(), 0
            self.asked: dict[int, asyncio.Future[bytes]] = {}

        async def post(self, letter: bytes) -> None:
            self.letters.append((None, letter))
            self.arrived.set()

        async def ask(self, letter: bytes) -> bytes:
            import asyncio

            self.tickets += 1
            answer = self.asked[self.tickets] = asyncio.get_running_loop().create_future()
            self.letters.append((self.tickets, letter))
            self.arrived.set()
            return bytes(await answer)

        async def answer(self, ticket: int, letter: bytes) -> None:
            self.asked.pop(ticket).set_result(letter)

        async def take(self) -> list[tuple[int | None, bytes]]:
            await self.arrived.wait()
            self.arrived.clear()
            letters, self.letters = self.letters, []
            return letters

    return Box


class Address(NamedTuple):
    name: str
    node_id: str

    def box(self) -> Any:
        import ray
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        place = NodeAffinitySchedulingStrategy(self.node_id, soft=True)
        kind = ray.remote(num_cpus=0, max_concurrency=100_000, enable_task_events=False)(_box_class())
        return kind.options(name=self.name, get_if_exists=True, scheduling_strategy=place).remote()


class Sender:
    """A worker's end. It waits on futures, since `ray.get` would give its CPUs to another task meanwhile."""

    def __init__(self, address: Address) -> None:
        self._address = address
        self._box: Any = None

    def post(self, letter: bytes) -> None:
        self._sent("post", letter)

    def ask(self, letter: bytes) -> bytes:
        return bytes(self._sent("ask", letter))

    def _sent(self, method: str, letter: bytes, tries: int = _TRIES) -> Any:
        import ray

        try:
            self._box = self._box or self._address.box()
            return getattr(self._box, method).remote(letter).future().result()
        except ray.exceptions.RayActorError:
            if tries == 1:
                raise
        self._box = None
        time.sleep(1)
        return self._sent(method, letter, tries - 1)


class Receiver:
    """The driver's end. `read` takes a letter, and returns the answer if it is a question.

    `pending` is what to wait for, and `take_in` is to be called when that is ready.
    """

    def __init__(self, key: str, read: Callable[[bytes], bytes]) -> None:
        import ray

        self.address = Address(f"moosweep-mail-{key}", ray.get_runtime_context().get_node_id())
        self.pending: list[Any] = []
        self._read, self._looked = read, time.monotonic()
        self._box: Any = None

    def open(self) -> None:
        """Start the actor now, for tasks that will ask before they do anything."""
        if not self._box:
            self._listen(self.address.box())

    def look(self, now: bool = False) -> None:
        import ray

        if not self._box and (now or time.monotonic() - self._looked > _LOOK_EVERY):
            self._looked = time.monotonic()
            with contextlib.suppress(ValueError):
                self._listen(ray.get_actor(self.address.name))

    def _listen(self, box: Any) -> None:
        self._box, self.pending = box, [box.take.remote()]

    def take_in(self) -> bool:
        """Returns whether the driver's own empty letter was among them."""
        import ray

        try:
            letters = ray.get(self.pending[0])
        except ray.exceptions.RayError:
            self._box, self.pending = None, []
            return True
        self._listen(self._box)
        for ticket, letter in letters:
            answer = self._read(letter) if letter else b""
            if ticket is not None:
                self._box.answer.remote(ticket, answer)
        return any(not letter for _, letter in letters)

    def empty(self) -> None:
        """Take in all that has been posted so far."""
        import ray

        if self._box:
            self._box.post.remote(b"")
            while ray.wait(self.pending, timeout=_LAST_WAIT)[0] and not self.take_in():
                pass

    def close(self) -> None:
        """For a Ray that goes on after the sweep."""
        import ray

        self.look(now=True)
        if self._box:
            ray.kill(self._box)
