"""One run of another library's algorithm, with the settings of ours. Each function returns the objectives found.

A library is imported when it is first used, and works on its own implementation of the problem. evomo is given ours.
"""

import functools

import numpy as np

import moosweep
from moosweep.geometry import lattice, lattice_divisions


def zdt1_in_numpy(X):
    g = 1 + 9 * X[:, 1:].mean(axis=1)
    return np.column_stack([X[:, 0], g * (1 - np.sqrt(X[:, 0] / g))])


@functools.cache
def problem_named(name):
    """A built-in problem, or `numpy-zdt1`, which is ZDT1 as a user would write it."""
    built_in = moosweep.problem(name.removeprefix("numpy-"))
    if name == "numpy-zdt1":
        return moosweep.Problem(zdt1_in_numpy, built_in.lower, built_in.upper, 2, front=built_in.front())
    return built_in


def vectors(problem, population):
    objectives = problem_named(problem).objectives
    return lattice(objectives, lattice_divisions(objectives, population))


def sbx_settings(algorithm):
    """The crossover's rate and index."""
    return (1.0, 30.0) if algorithm in ("rvea", "agemoea", "agemoea2", "ctaea") else (0.9, 20.0)


def with_pygmo(algorithm, problem, population, evaluations, seed):
    import pygmo

    variables, generations = problem_named(problem).variables, evaluations // population - 1
    if algorithm == "moead-de":
        made = pygmo.moead(gen=generations, neighbours=20, CR=1, F=0.5, eta_m=20, realb=0.9, limit=2, seed=seed)
    else:
        made = pygmo.nsga2(gen=generations, cr=0.9, eta_c=20, m=1 / variables, eta_m=20, seed=seed)
    task = pygmo.zdt(1, variables) if problem == "zdt1" else pygmo.dtlz(2, variables, 3)
    return pygmo.algorithm(made).evolve(pygmo.population(task, population, seed=seed)).get_f()


def with_vamos(algorithm, problem, population, evaluations, seed):
    import vamos
    from vamos import algorithms as configs

    name, kind = {
        "ibea": ("ibea", configs.IBEAConfig),
        "nsga3": ("nsgaiii", configs.NSGAIIIConfig),
        "sms-emoa": ("smsemoa", configs.SMSEMOAConfig),
        "spea2": ("spea2", configs.SPEA2Config),
        "rvea": ("rvea", configs.RVEAConfig),
        "agemoea": ("agemoea", configs.AGEMOEAConfig),
        "smpso": ("smpso", configs.SMPSOConfig),
    }[algorithm]
    sizes = {"n_var": problem_named(problem).variables, "n_obj": problem_named(problem).objectives}
    divisions, (rate, index) = lattice_divisions(sizes["n_obj"], population), sbx_settings(algorithm)
    builder = kind.builder().pop_size(population).mutation("pm", prob=1 / sizes["n_var"], eta=20.0)
    if algorithm != "smpso":
        builder = builder.crossover("sbx", prob=rate, eta=index)
    builder = {
        "ibea": lambda: builder.selection("tournament").indicator("eps").kappa(0.05),
        "nsga3": lambda: builder.selection("random").reference_directions(divisions=divisions),
        "sms-emoa": lambda: builder.selection("random"),
        "spea2": lambda: builder.selection("tournament").archive_size(population),
        "rvea": lambda: builder.n_partitions(divisions).alpha(2.0).adapt_freq(0.1),
        "agemoea": lambda: builder,
        "smpso": lambda: builder.archive_size(population),
    }[algorithm]()
    options = {"engine": "numba", "seed": seed, "max_evaluations": evaluations, **sizes}
    return vamos.optimize(problem, algorithm=name, algorithm_config=builder.build(), **options).F


def with_pymoo(algorithm, problem, population, evaluations, seed):
    from pymoo.algorithms.moo import age2, ctaea, gde3, nsga2, nsga3, rvea, spea2
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    variables, (rate, index) = problem_named(problem).variables, sbx_settings(algorithm)
    operators = {
        "crossover": SBX(prob=rate, eta=index, n_offsprings=1 if algorithm == "ctaea" else 2),
        "mutation": PM(prob=1, prob_var=1 / variables, eta=20),
    }
    made = {
        "nsga2": lambda: nsga2.NSGA2(population, **operators),
        "nsga3": lambda: nsga3.NSGA3(vectors(problem, population), **operators),
        "spea2": lambda: spea2.SPEA2(population, survival=spea2.SPEA2Survival(normalize=False), **operators),
        "rvea": lambda: rvea.RVEA(vectors(problem, population), **operators),
        "agemoea2": lambda: age2.AGEMOEA2(population, **operators),
        "gde3": lambda: gde3.GDE3(population, CR=0.5, F=0.5),
        "ctaea": lambda: ctaea.CTAEA(vectors(problem, population), **operators),
    }[algorithm]()
    # Its RVEA turns evaluations into one generation too few.
    end = ("n_gen", evaluations // population) if algorithm == "rvea" else ("n_eval", evaluations)
    return minimize(get_problem(problem, n_var=variables), made, end, seed=seed).F


def with_genoxide(algorithm, problem, population, evaluations, seed):
    """Without its removal of duplicates, which ours do not have. A function in NumPy is called in batches."""
    import genoxide
    from genoxide import problems

    own, (rate, index) = problem_named(problem), sbx_settings(algorithm)
    task = getattr(problems, problem.removeprefix("numpy-").capitalize())(variables=own.variables)
    settings = {
        "objectives": ["minimize"] * own.objectives,
        "crossover": genoxide.SimulatedBinaryCrossover(index),
        "mutation": genoxide.PolynomialMutation(20.0, rate=1 / own.variables),
        "crossover_rate": rate,
        "seed": seed,
    }
    if algorithm.startswith("moead"):
        settings |= {"weights": vectors(problem, population), "crossover_rate": 1.0}
        if algorithm == "moead-de":
            settings["crossover"] = genoxide.DifferentialEvolutionCrossover(f=0.5, cr=1.0)
    else:
        settings |= {"population_size": population, "eliminate_duplicates": False}
        if algorithm == "nsga3":
            settings["reference_directions"] = vectors(problem, population)
    made = getattr(genoxide, algorithm.removesuffix("-de").capitalize())(task.genome, **settings)
    if problem == "numpy-zdt1":
        return made.run(zdt1_in_numpy, evaluations=evaluations, batch=True).front_objectives
    return made.run(task, evaluations=evaluations).front_objectives


def with_jmetalpy(algorithm, problem, population, evaluations, seed):
    import random

    from jmetal import problem as problems
    from jmetal.algorithm.multiobjective import gde3, smpso
    from jmetal.operator.mutation import PolynomialMutation
    from jmetal.util.archive import CrowdingDistanceArchive
    from jmetal.util.termination_criterion import StoppingByEvaluations

    random.seed(seed)
    variables = problem_named(problem).variables
    task = getattr(problems, problem.upper())(number_of_variables=variables)
    options = {"termination_criterion": StoppingByEvaluations(evaluations), "rng": np.random.default_rng(seed)}
    if algorithm == "smpso":
        mutation = PolynomialMutation(1 / variables, 20)
        made = smpso.SMPSO(task, population, mutation, CrowdingDistanceArchive(population), **options)
    else:
        made = gde3.GDE3(task, population, cr=0.5, f=0.5, **options)
    made.run()
    return np.array([solution.objectives for solution in made.result()])


def with_evomo(algorithm, problem, population, evaluations, seed):
    import torch
    from evomo import algorithms
    from evox.core import Problem
    from evox.workflows import StdWorkflow

    own, generations = problem_named(problem), evaluations // population - 1

    class Task(Problem):
        def evaluate(self, X):
            return torch.from_numpy(own.evaluate(X.numpy()))

    torch.set_default_dtype(torch.float64)
    torch.manual_seed(seed)
    bounds = torch.tensor(own.lower), torch.tensor(own.upper)
    made = getattr(algorithms, algorithm.upper())(own.objectives, population, *bounds, max_gen=generations)
    workflow = StdWorkflow(made, Task())
    workflow.init_step()
    for _ in range(generations):
        workflow.step()
    F = workflow.algorithm.fit.numpy()
    return F[~np.isnan(F).any(axis=1)]
