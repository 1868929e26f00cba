"""A whole sweep beside bare `solve` calls, and beside the pymoo script that a user would write instead."""

import argparse
import itertools
import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import MOOSWEEP, cost, sweep_file

ALGORITHMS = ["nsga2", "nsga3", "moead", "sms-emoa"]
PROBLEMS = ["zdt1", "zdt3", "dtlz1", "dtlz2"]
EVALUATIONS = 30_000
INDICATORS = ["hv", "igd", "gd"]


def bare(task):
    import moosweep

    algorithm, problem, seed = task
    moosweep.solve(
        moosweep.algorithm(algorithm, population=100), moosweep.problem(problem), evaluations=EVALUATIONS, seed=seed
    )


def with_pymoo(task):
    """Scored at the end only, which is less than the sweep does."""
    from pymoo.algorithms.moo import moead, nsga2, nsga3, sms
    from pymoo.indicators import gd, hv, igd
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    import moosweep
    from moosweep_algorithms import weight_vectors

    name, label, seed = task
    ours = moosweep.problem(label)
    front, weights = ours.front(), weight_vectors("lattice", ours.objectives, 100)
    algorithm = {
        "nsga2": nsga2.NSGA2(100),
        "nsga3": nsga3.NSGA3(weights),
        "moead": moead.MOEAD(weights),
        "sms-emoa": sms.SMSEMOA(100),
    }[name]
    F = minimize(get_problem(label, n_var=ours.variables), algorithm, ("n_eval", EVALUATIONS), seed=seed).F
    return hv.HV(ref_point=1.1 * front.max(axis=0))(F), igd.IGD(front)(F), gd.GD(front)(F)


def pool(function, seeds, processes):
    with multiprocessing.Pool(processes) as workers:
        for _ in workers.imap_unordered(function, itertools.product(ALGORITHMS, PROBLEMS, range(1, seeds + 1))):
            pass


def in_pool(function, seeds, processes=2):
    """From a fresh interpreter, as a user's script would be."""
    return cost(sys.executable, __file__, "--pool", function.__name__, "--seeds", seeds, "--processes", processes)


def sweep(seeds, *options):
    algorithms = [{"name": name, "params": {"population": 100}} for name in ALGORITHMS]
    keys = {"algorithms": algorithms, "problems": PROBLEMS, "indicators": INDICATORS, "evaluations": EVALUATIONS}
    with tempfile.TemporaryDirectory() as folder:
        path = sweep_file(Path(folder, "sweep.yaml"), **keys, seeds=seeds)
        return cost(*MOOSWEEP, "run", path, "--out", Path(folder, "out"), *options)


def compare(seeds, rounds):
    """The ways take turns, so that a change in the machine's speed touches them all."""
    runs = seeds * len(ALGORITHMS) * len(PROBLEMS)
    ways = {
        "every run tracked": lambda: sweep(seeds, "--workers", 2, "--track-limit", runs),
        "bare": lambda: in_pool(bare, seeds),
        "two workers": lambda: sweep(seeds, "--workers", 2, "--track-limit", 0),
        "one worker": lambda: sweep(seeds, "--workers", 1, "--track-limit", 0),
        "bare, one process": lambda: in_pool(bare, seeds, 1),
    }
    sweep(1, "--no-tracking")  # compiles
    seconds, largest = {way: [] for way in ways}, 0
    for turn in range(1, rounds + 1):
        for way, measure in ways.items():
            measured = measure()
            seconds[way].append(measured.seconds)
            largest = max(largest, measured.worker_mb)
            print(f"Round {turn}, {runs:,} runs, {way}: {measured.seconds:.1f} s", flush=True)

    def ratio(one, other):
        ratios = np.divide(seconds[one], seconds[other])
        return f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"

    print(f"The sweep over the bare calls: {ratio('two workers', 'bare')}; target at most 1.2")
    print(f"One worker over two: {ratio('one worker', 'two workers')}; target at least 1.7")
    print(f"The same for the bare calls, which is all that this machine gives: {ratio('bare, one process', 'bare')}")
    print(f"With every run tracked, over the bare calls: {ratio('every run tracked', 'bare')}; target at most 1.2")
    print(f"The largest worker: {largest:.0f} MB")
    script = in_pool(with_pymoo, 1).seconds
    times = script * seeds / np.median(seconds["two workers"])
    print(f"pymoo in a pool, one seed: {script:.1f} s; seed for seed, over the sweep: {times:.0f}; target at least 20")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=120, help="enough for a minute on two workers")
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--pool", choices=["bare", "with_pymoo"], help=argparse.SUPPRESS)
    parser.add_argument("--processes", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    if arguments.pool:
        pool(globals()[arguments.pool], arguments.seeds, arguments.processes)
    else:
        compare(arguments.seeds, arguments.rounds)


if __name__ == "__main__":
    main()
