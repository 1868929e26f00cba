"""Running a command while watching its time and memory."""

import contextlib
import json
import subprocess
import sys
import time
from dataclasses import dataclass

import psutil

MOOSWEEP = [sys.executable, "-P", "-m", "moosweep"]


@dataclass
class Cost:
    seconds: float
    own_cpu: float  # of the command's own process
    own_mb: float
    worker_mb: float  # of the largest Ray worker


def cost(*command, **options):
    """The watching is light, since it shares the cores with what it watches."""
    start, cpu, own, worker = time.perf_counter(), 0.0, 0, 0
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
    watched = psutil.Process(process.pid)
    turn = 0
    while True:
        turn += 1
        with contextlib.suppress(psutil.Error):
            cpu, own = sum(watched.cpu_times()[:2]), max(own, watched.memory_info().rss)
            for child in watched.children(recursive=True) if turn % 40 == 0 else ():
                if child.name().startswith("ray::"):
                    worker = max(worker, child.memory_info().rss)
        with contextlib.suppress(subprocess.TimeoutExpired):
            if process.wait(0.05):
                raise SystemExit(f"{command} ended with {process.returncode}")
            return Cost(time.perf_counter() - start, cpu, own / 1e6, worker / 1e6)


def sweep_file(path, **keys):
    path.write_text(json.dumps(keys))  # JSON is YAML
    return path
