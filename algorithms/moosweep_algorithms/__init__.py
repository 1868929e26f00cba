"""The built-in algorithms and studies, and the parts that a new algorithm can reuse.

Importing the package registers them; reach them by `moosweep.algorithm`.
"""

from moosweep_algorithms import (  # noqa: F401
    _bibea,
    _dp_dde,
    _hype,
    _ibea,
    _moead,
    _moead_stm,
    _mombi,
    _nsga2,
    _nsga3,
    _preference,
    _r2_emoa,
    _r2_ibea,
    _r2_moga,
    _sms_emoa,
    _studies,
)
from moosweep_algorithms._generational import Generational
from moosweep_algorithms._operators import crossover, differential, mutate, tournament
from moosweep_algorithms._pareto import crowding_distance, pareto_ranks
from moosweep_indicators._weights import Weights, weight_vectors

__all__ = [
    "Generational",
    "Weights",
    "crossover",
    "crowding_distance",
    "differential",
    "mutate",
    "pareto_ranks",
    "tournament",
    "weight_vectors",
]
