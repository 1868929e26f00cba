"""Benchmark multi-objective optimisers: one sweep file in; scores, tests, tables and plots out.

The names in `__all__`, here and in `moosweep.compiled`, are the public surface of this package.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moosweep._contracts.algorithm import Algorithm, Preparation
    from moosweep._contracts.indicator import Comparison, Fitness, Front, Indicator
    from moosweep._contracts.problem import CompiledObjectives, Problem
    from moosweep._contracts.run import Run
    from moosweep._contracts.settings import Point, Points, located
    from moosweep._contracts.study import Exhibit, Study
    from moosweep._errors import InputError, Notice
    from moosweep._formats.reader import read_sets
    from moosweep._plugins.declare import (
        algorithm,
        describe,
        fitness,
        indicator,
        problem,
        register_algorithm,
        register_fitness,
        register_indicator,
        register_problem,
        register_study,
    )
    from moosweep._results import Results, load
    from moosweep._run import run
    from moosweep._solve import Result, solve
    from moosweep._stopping import Stop

__version__ = "0.1.0"
__all__ = [
    "Algorithm",
    "Comparison",
    "CompiledObjectives",
    "Exhibit",
    "Fitness",
    "Front",
    "Indicator",
    "InputError",
    "Notice",
    "Point",
    "Points",
    "Preparation",
    "Problem",
    "Result",
    "Results",
    "Run",
    "Stop",
    "Study",
    "algorithm",
    "describe",
    "fitness",
    "indicator",
    "load",
    "located",
    "problem",
    "read_sets",
    "register_algorithm",
    "register_fitness",
    "register_indicator",
    "register_problem",
    "register_study",
    "run",
    "solve",
]
# Lightest first: a name is taken from the first module that has it, so the later ones load only on demand.
_HOMES = (
    "_errors",
    "_contracts.settings",
    "_contracts.problem",
    "_contracts.algorithm",
    "_contracts.run",
    "_contracts.indicator",
    "_contracts.study",
    "_plugins.declare",
    "_formats.reader",
    "_solve",
    "_results",
    "_run",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home in _HOMES if name in __all__ else ():
            module = importlib.import_module(f"moosweep.{home}")
            if name in vars(module):
                globals()[name] = vars(module)[name]
                return globals()[name]
        raise AttributeError(f"module 'moosweep' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
