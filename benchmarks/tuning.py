"""Racing beside random search and Optuna's TPE, at equal budgets of runs.

Each tunes five parameters of NSGA-II for the hypervolume on ZDT1 and ZDT6 at 3,000 evaluations. The rivals score a
candidate by its mean over a fixed number of runs. Each choice is then scored on seeds that no tuner has seen.
"""

import itertools
import statistics
import sys
import tempfile
import warnings

import optuna
from scipy import stats

import moosweep

RANGES = {
    "population": {"low": 10, "high": 200},
    "crossover_index": {"low": 2, "high": 100, "log": True},
    "mutation_index": {"low": 2, "high": 100, "log": True},
    "mutation_rate": {"low": 0.005, "high": 0.5, "log": True},
}
TOURNAMENTS, NAMES, EVALUATIONS = [2, 4], ["zdt1", "zdt6"], 3000
REPEATS, UNSEEN = 20, range(10**6, 10**6 + 50)
PROBLEMS = list(map(moosweep.problem, NAMES))
HV = [moosweep.indicator("hv", ideal=own.front().min(axis=0), nadir=own.front().max(axis=0)) for own in PROBLEMS]


def score(params, seeds):
    algorithm = moosweep.algorithm("nsga2", **params)
    return statistics.fmean(
        hv(moosweep.solve(algorithm, problem, evaluations=EVALUATIONS, seed=seed).F)
        for (problem, hv), seed in itertools.product(zip(PROBLEMS, HV, strict=True), seeds)
    )


def racing(runs, seed):
    sweep = {
        "algorithms": [{"name": "nsga2", "tune": {**RANGES, "tournament": TOURNAMENTS}}],
        "tuning": {"problems": NAMES, "indicator": "hv", "runs": runs, "seed": seed},
        "problems": ["zdt2"],
        "evaluations": EVALUATIONS,
        "seeds": 1,
    }
    with tempfile.TemporaryDirectory() as out:
        return moosweep.run(sweep, out, tracking=False, progress=False).tuned("nsga2")


def rival(sampler, each):
    def tune(runs, seed):
        def objective(trial):
            for name, own in RANGES.items():
                (trial.suggest_int if name == "population" else trial.suggest_float)(name, **own)
            trial.suggest_categorical("tournament", TOURNAMENTS)
            return score(trial.params, range(100 * seed, 100 * seed + each // len(NAMES)))

        study = optuna.create_study(direction="maximize", sampler=sampler(seed=seed))
        study.optimize(objective, runs // each)
        return study.best_params

    return tune


if __name__ == "__main__":
    warnings.simplefilter("ignore", moosweep.Notice)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    tuners = {"racing": racing}
    for name, sampler in (("random search", optuna.samplers.RandomSampler), ("TPE", optuna.samplers.TPESampler)):
        tuners |= {f"{name}, {each} runs a candidate": rival(sampler, each) for each in (2, 10)}
    print(f"The defaults score {score({}, UNSEEN):.4f}.")
    for runs in map(int, sys.argv[1:] or ["1000"]):
        print(f"\n| tuner, with {runs:,} runs | median | worst | p against racing |\n|---|---|---|---|")
        found = {}
        for name, tune in tuners.items():
            found[name] = own = [score(tune(runs, seed), UNSEEN) for seed in range(1, REPEATS + 1)]
            p = "" if tune is racing else f"{stats.mannwhitneyu(own, found['racing']).pvalue:.2g}"
            print(f"| {name} | {statistics.median(own):.4f} | {min(own):.4f} | {p} |", flush=True)
