"""The background process that keeps MLflow in step with the store while a sweep runs."""

import gc
import json
import os
import sys
import threading
import time

from moosweep._errors import described
from moosweep._store.location import locate
from moosweep._tracking.target import Target


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    gc.set_threshold(50_000)  # MLflow's imports make many objects and no garbage
    source, server, limit = json.loads(sys.stdin.readline())
    finished = threading.Event()

    def listen() -> None:
        if sys.stdin.readline():
            finished.set()
            sys.stdin.read()
        os._exit(1)  # the driver is gone

    threading.Thread(target=listen, daemon=True).start()
    from moosweep._results import Results
    from moosweep._tracking.client import connected
    from moosweep._tracking.mirror import Mirror

    location = locate(source)
    target = Target.chosen(location, server, limit)
    seen: dict[str, tuple[int, int, int]] = {}
    while True:
        last, pause = finished.is_set(), 10.0
        try:
            # The lock is let go between rounds, so that `moosweep ui` works on a running sweep.
            with connected(target) as client:
                last, start = finished.is_set(), time.process_time()
                mirror = Mirror(client, target, Results(location))
                # Reading a large store must stay cheap, and parents alone change seldom.
                pause = max(3.0, (50 if mirror.with_children else 250) * (time.process_time() - start))
                if last:
                    mirror.catch_up()
                else:
                    mirror.follow(seen)
        except Exception as error:
            if last:
                print(described(error), flush=True)
                os._exit(1)
        if last:
            os._exit(0)
        finished.wait(pause)


if __name__ == "__main__":
    main()
