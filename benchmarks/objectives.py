"""Every algorithm at its defaults on DTLZ2, with few and with many objectives, beside one yardstick.

The yardstick is pygmo's NSGA-II on ZDT1, which takes turns with each run. A cell gives our median CPU time over the
yardstick's, and the estimated hypervolume that the runs reach.
"""

import os

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"))

import argparse
import time
import warnings

import libraries
import numpy as np
from catalogue import ALGORITHMS, at_defaults

import moosweep

OBJECTIVES, EVALUATIONS = (2, 3, 5, 10, 15), 30_000
SLOWEST = 15  # times the yardstick


def timed(work, *arguments, **options):
    start = time.process_time()
    result = work(*arguments, **options)
    return time.process_time() - start, result


def cell(name, objectives, seeds):
    problem, algorithm = moosweep.problem("dtlz2", objectives=objectives), at_defaults(name, objectives)
    moosweep.solve(algorithm, problem, evaluations=1000)  # compiles, and prepares
    turns = []
    for seed in range(1, seeds + 1):
        yardstick, _ = timed(libraries.with_pygmo, "nsga2", "zdt1", 100, EVALUATIONS, seed)
        seconds, result = timed(moosweep.solve, algorithm, problem, evaluations=EVALUATIONS, seed=seed)
        turns.append([seconds, yardstick, moosweep.indicator("hv-approx")(result.F, problem)])
    seconds, yardstick, hv = np.median(turns, axis=0)
    return f"{seconds / yardstick:.2f}{' MISSED' * int(seconds > SLOWEST * yardstick)} ({hv:.3f})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithms", nargs="*", help="all by default")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    if unknown := sorted(set(options.algorithms) - set(ALGORITHMS)):
        parser.error(f"{', '.join(unknown)} is not among {', '.join(ALGORITHMS)}")
    warnings.simplefilter("ignore", moosweep.Notice)
    print(f"| algorithm | {' | '.join(map(str, OBJECTIVES))} |\n" + "|---" * (1 + len(OBJECTIVES)) + "|")
    for name in options.algorithms or ALGORITHMS:
        print(f"| {name} | {' | '.join(cell(name, count, options.seeds) for count in OBJECTIVES)} |", flush=True)


if __name__ == "__main__":
    main()
