"""A whole sweep beside bare `solve` calls, and beside the pymoo script that a user would write instead."""

import argparse
import itertools
import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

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


def pool(function, seeds):
    with multiprocessing.Pool(2) as workers:
        for _ in workers.imap_unordered(function, itertools.product(ALGORITHMS, PROBLEMS, range(1, seeds + 1))):
            pass


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=150, help="enough for a minute on two workers")
    parser.add_argument("--pool", choices=["bare", "with_pymoo"], help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.pool:
        pool(globals()[arguments.pool], arguments.seeds)
        return
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    runs = arguments.seeds * len(ALGORITHMS) * len(PROBLEMS)
    algorithms = [{"name": name, "params": {"population": 100}} for name in ALGORITHMS]
    with tempfile.TemporaryDirectory() as name:
        outs = (Path(name, str(i)) for i in itertools.count())

        def sweep(seeds, *options):
            keys = {
                "algorithms": algorithms,
                "problems": PROBLEMS,
                "indicators": INDICATORS,
                "evaluations": EVALUATIONS,
            }
            return cost(
                *MOOSWEEP,
                "run",
                sweep_file(Path(name, "sweep.yaml"), **keys, seeds=seeds),
                "--out",
                next(outs),
                *options,
            )

        sweep(1, "--no-tracking")  # compiles
        two = sweep(arguments.seeds, "--workers", 2, "--track-limit", 0)
        print(
            (
                f"{runs:,} runs on two workers, parents tracked: {two.seconds:.1f} s; "
                f"largest worker {two.worker_mb:.0f} MB"
            ),
            flush=True,
        )
        alone = cost(sys.executable, __file__, "--pool", "bare", "--seeds", arguments.seeds).seconds
        print(
            (
                f"bare solve calls on two processes: {alone:.1f} s; "
                f"the sweep takes {two.seconds / alone:.2f} times that (target 1.3)"
            ),
            flush=True,
        )
        one = sweep(arguments.seeds, "--workers", 1, "--track-limit", 0).seconds
        print(f"one worker: {one:.1f} s; two are {one / two.seconds:.2f} times as fast (target 1.7)", flush=True)
        every = sweep(arguments.seeds, "--workers", 2, "--track-limit", runs).seconds
        print(f"every run tracked: {every:.1f} s, {every / alone:.2f} times the bare calls", flush=True)
        script = cost(sys.executable, __file__, "--pool", "with_pymoo", "--seeds", 1).seconds
        print(
            f"pymoo in a pool of two, one seed: {script:.1f} s; a seed, "
            f"the sweep is {script * arguments.seeds / two.seconds:.0f} times as fast (target 20)"
        )


if __name__ == "__main__":
    main()
