"""What an archive costs: NSGA-II with and without one, taking turns, at 30,000 evaluations and ten checkpoints."""

import statistics
import time

import moosweep

REPEATS = 21
ARCHIVES = (False, True, 100)


def seconds(problem, archive, seed):
    start = time.perf_counter()
    moosweep.solve(moosweep.algorithm("nsga2"), problem, evaluations=30_000, checkpoints=10, seed=seed, archive=archive)
    return time.perf_counter() - start


if __name__ == "__main__":
    print("| problem | without, in ms | with `archive: true`, times that | with `archive: 100` |\n|---|---|---|---|")
    for name, params in (("zdt1", {}), ("dtlz2", {"objectives": 3}), ("dtlz2", {"objectives": 8})):
        problem = moosweep.problem(name, **params)
        _warming, *rounds = ([seconds(problem, own, seed) for own in ARCHIVES] for seed in range(REPEATS + 1))
        ratios = [f"{statistics.median(own[i] / own[0] for own in rounds):.2f}" for i in (1, 2)]
        plain = 1000 * statistics.median(own[0] for own in rounds)
        print(f"| {name}, {problem.objectives} objectives | {plain:.0f} | {' | '.join(ratios)} |")
