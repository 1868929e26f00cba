"""Set indicators and BIBEA's 15 fitness indicators, and the parts of them that algorithms reuse.

Importing the package registers them; reach them by `moosweep.indicator` and `moosweep.fitness`. The functions that
are called kernels can be called from your own kernels too, on the terms that `moosweep.compiled` states.
"""

from moosweep_indicators import _fitness, _sets  # noqa: F401
from moosweep_indicators._kernels.contributions import (
    RayMemory,
    exclusive_volumes,
    least_contributor,
    ray_inverses,
    ray_memory,
)
from moosweep_indicators._kernels.removal import remove_worst
from moosweep_indicators._kernels.shared_volume import SharedVolume
from moosweep_indicators._kernels.tchebycheff import tchebycheff, utilities
from moosweep_indicators._sets.hypervolume import volume_in_unit_cube
from moosweep_indicators._weights.parameter import Weights, check_weights, weight_vectors

__all__ = [
    "RayMemory",
    "SharedVolume",
    "Weights",
    "check_weights",
    "exclusive_volumes",
    "least_contributor",
    "ray_inverses",
    "ray_memory",
    "remove_worst",
    "tchebycheff",
    "utilities",
    "volume_in_unit_cube",
    "weight_vectors",
]
