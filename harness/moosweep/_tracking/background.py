"""The background process that keeps MLflow in step with the store while a sweep runs."""

import gc
import json
import os
import sys
import threading
import time

from moosweep._core.errors import described
from moosweep._store.locate import locate
from moosweep._tracking.backend.addresses import scrubbed
from moosweep._tracking.backend.target import Target

_LEAST_PAUSE, _PAUSE_AFTER_ERROR = 3.0, 10.0  # seconds
_IDLE_SHARE = 50  # seconds of rest for each second of reading, so that following a large store stays cheap


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(5)
    gc.set_threshold(50_000)  # MLflow's imports make many objects and no garbage
    source, uri, limit = json.loads(sys.stdin.readline())
    finished = threading.Event()

    def listen() -> None:
        if sys.stdin.readline():
            finished.set()
            sys.stdin.read()
        os._exit(1)  # the driver is gone

    threading.Thread(target=listen, daemon=True).start()
    from moosweep._analysis.folder import Analysis
    from moosweep._tracking.backend.client import connected
    from moosweep._tracking.mirror import Mirror, Seen

    location = locate(source)
    target = Target.chosen(location, uri, limit)
    seen: Seen = {}

    def one_round() -> float | None:
        """The pause before the next, or None after the last. What it has read is let go, and so is the lock."""
        with connected(target) as client:
            last, start = finished.is_set(), time.process_time()
            mirror = Mirror(client, target, Analysis(location))
            if last:
                mirror.catch_up(seen)
                return None
            mirror.follow(seen)
            reading = time.process_time() - start - mirror.experiment.writing_seconds
            return max(_LEAST_PAUSE, _IDLE_SHARE * reading)

    while True:
        was_finished = finished.is_set()
        try:
            pause = one_round()
        except Exception as error:
            if was_finished:
                print(scrubbed(described(error), source), flush=True)
                os._exit(1)
            pause = _PAUSE_AFTER_ERROR
        if pause is None:
            os._exit(0)
        gc.collect()
        finished.wait(pause)


if __name__ == "__main__":
    main()
