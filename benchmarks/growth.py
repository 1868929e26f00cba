"""How a run's time and memory grow with its size, and the reader's with a file's, each beside the base case."""

import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

import moosweep

BASE = {"population": 100, "variables": 20, "evaluations": 30_000, "objectives": 3}
CHANGES = {"population": 1000, "variables": 200, "evaluations": 300_000, "objectives": 15}


def measured(works, rounds=3):
    """For each: its least CPU seconds, taking turns, and the peak of what Python, NumPy and the kernels allocate."""
    found = np.full((len(works), 2), np.inf)
    for row, work in zip(found, works, strict=True):
        work()  # compiles
        tracemalloc.start()
        work()
        row[1] = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    for _ in range(rounds):
        for row, work in zip(found, works, strict=True):
            start = time.process_time()
            work()
            row[0] = min(row[0], time.process_time() - start)
    return found


def one_run(name, population, variables, evaluations, objectives):
    algorithm = moosweep.algorithm(name, population=population)
    problem = moosweep.problem("dtlz2", objectives=objectives, variables=variables)
    return lambda: moosweep.solve(algorithm, problem, evaluations=evaluations)


def main():
    changes = " | ".join(f"{key} {value:,}" for key, value in CHANGES.items())
    print(f"| time, memory | base | {changes} |\n" + "|---" * 6 + "|")
    for name in ("nsga2", "nsga3", "moead", "ibea", "r2-ibea", "mombi2", "r2-emoa"):
        cases = [BASE, *({**BASE, key: value} for key, value in CHANGES.items())]
        base, *grown = measured([one_run(name, **case) for case in cases], rounds=5)
        ratios = grown / base
        cells = " | ".join(f"×{seconds:.1f}, ×{memory:.1f}" for seconds, memory in ratios)
        print(f"| {name} | {base[0] * 1e3:.0f} ms, {base[1]:.2f} MB | {cells} |", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for points in (100_000, 1_000_000):
            path = Path(folder, "front.csv")
            np.savetxt(path, np.random.default_rng(1).random((points, 3)), delimiter=",")
            ours, peer = measured([partial(moosweep.read_sets, path), partial(np.loadtxt, path, delimiter=",")])
            print(
                f"Reading {points:,} points: {ours[0]:.2f} s and {ours[1]:.0f} MB; "
                f"numpy.loadtxt {peer[0]:.2f} s and {peer[1]:.0f} MB"
            )


if __name__ == "__main__":
    main()
