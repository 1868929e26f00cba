"""The built-in algorithms and studies, and the parts that a new algorithm can reuse.

Importing the package registers them; reach them by `moosweep.algorithm`.
"""

from moosweep_algorithms import (  # noqa: F401
    _bibea,
    _dp_dde,
    _gnsga2,
    _hype,
    _ibea,
    _moead,
    _moead_stm,
    _mombi,
    _mombi2,
    _nsga2,
    _nsga3,
    _r2_emoa,
    _r2_ibea,
    _r2_moga,
    _r_moead_stm,
    _random,
    _rdom_nsga2,
    _rnsga2,
    _sms_emoa,
    _studies,
)
from moosweep_algorithms._generational import Generational
from moosweep_algorithms._operators import crossover, crowding_distance, differential, mutate, pareto_ranks, tournament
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
