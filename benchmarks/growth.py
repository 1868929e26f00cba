"""How a run's time and memory grow with its size, and the reader's with a file's, each beside the base case."""

import argparse
import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from catalogue import ALGORITHMS, at_defaults

import moosweep

BASE = {"population": 100, "variables": 20, "evaluations": 30_000, "objectives": 3}
CHANGES = {
    "population 1,000": {"population": 1000},
    "variables 200": {"variables": 200},
    "evaluations 300,000": {"evaluations": 300_000},
    "objectives 15": {"objectives": 15},
    "LSMOP1, 1,000 variables": {"problem": "lsmop1", "variables": 1000},
}


def measured(works, rounds=3):
    """For each: its least CPU seconds, taking turns, and the peak of what Python, NumPy and the kernels allocate.

    Work that takes seconds is timed once.
    """
    found = np.full((len(works), 2), np.inf)
    for row, work in zip(found, works, strict=True):
        tracemalloc.start()
        work()
        row[1] = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    for turn in range(rounds):
        for row, work in zip(found, works, strict=True):
            if not turn or row[0] < 1:
                start = time.process_time()
                work()
                row[0] = min(row[0], time.process_time() - start)
    return found


def one_run(name, population, variables, evaluations, objectives, problem="dtlz2"):
    """It is made once with a small budget, which compiles it and does any preparation."""
    algorithm = at_defaults(name, objectives, population=population)
    solve = partial(moosweep.solve, algorithm, moosweep.problem(problem, objectives=objectives, variables=variables))
    solve(evaluations=3 * population)
    return partial(solve, evaluations=evaluations)


def runs(names):
    print(f"| algorithm | base | {' | '.join(CHANGES)} |\n" + "|---" * (len(CHANGES) + 2) + "|")
    for name in names:
        base, *grown = measured([one_run(name, **BASE | change) for change in ({}, *CHANGES.values())])
        cells = " | ".join(f"×{seconds:.1f}, ×{memory:.1f}" for seconds, memory in grown / base)
        print(f"| {name} | {base[0] * 1e3:,.0f} ms, {base[1]:.2f} MB | {cells} |", flush=True)


def reading():
    with tempfile.TemporaryDirectory() as folder:
        for points in (100_000, 1_000_000):
            path = Path(folder, "front.csv")
            np.savetxt(path, np.random.default_rng(1).random((points, 3)), delimiter=",")
            ours, peer = measured([partial(moosweep.read_sets, path), partial(np.loadtxt, path, delimiter=",")])
            print(
                f"Reading {points:,} points: {ours[0]:.2f} s and {ours[1]:.0f} MB; "
                f"numpy.loadtxt {peer[0]:.2f} s and {peer[1]:.0f} MB"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithms", nargs="*", help="all by default")
    warnings.simplefilter("ignore", moosweep.Notice)
    runs(parser.parse_args().algorithms or ALGORITHMS)
    reading()


if __name__ == "__main__":
    main()
