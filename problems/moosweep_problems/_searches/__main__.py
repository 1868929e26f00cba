"""Find the stored fronts again, and write them: all of them, or those that are named.

    python -m moosweep_problems._searches [NAME ...]

The searches are seeded, so the same libraries give the same files. A better best-known front needs no new `revision`
of its problem, since the ids of its scores hold its points.
"""

import sys

import numpy as np

import moosweep
from moosweep.compiled import Floats
from moosweep_problems._fronts.stored import solutions_file
from moosweep_problems._searches.archive import DIGITS, Search, spread
from moosweep_problems._searches.exact import gear_trains, two_knapsacks
from moosweep_problems._searches.noisy import lucky_designs
from moosweep_problems._suites.discrete import STORED_KNAPSACK, knapsack_instance
from moosweep_problems._suites.real_world.re_suite import CAR_CAB

NAMES = [
    *(f"re{number}" for number in (22, 23, 24, 25, 31, 32, 33, 34, 35, 36, 37, 41, 42, 61, 91)),
    *(f"cre{number}" for number in (21, 22, 23, 24, 25, 31, 32, 51)),
    "kursawe",
    "knapsack",
]


def solutions(name: str) -> Floats:
    problem = moosweep.problem(name)
    points = 500 * problem.objectives
    if name == "re91":
        X = lucky_designs(problem, points)
        return X[spread(problem, CAR_CAB(X), points)]
    if name == "knapsack":
        X = two_knapsacks(*knapsack_instance(*STORED_KNAPSACK))
    elif name in ("re36", "cre25"):
        X = gear_trains(problem)
    else:
        return Search(problem).front(points)
    return X[spread(problem, problem.evaluate(X), len(X))]


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in NAMES]:
        sys.exit(f"no front is stored for {', '.join(unknown)}; choose among {', '.join(NAMES)}")
    for name in names or NAMES:
        X = solutions(name)
        np.savetxt(solutions_file(name), X, f"%.{DIGITS}g")
        print(f"{name}: {len(X):,} points, {solutions_file(name).stat().st_size:,} bytes", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
