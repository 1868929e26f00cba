"""Where a paper's absolute constants stop suiting a front, and what the user can do about it.

The bounds are where the IGD on scaled or shifted ZDT1 and DTLZ2 starts to rise. Built-in fronts lie within them,
but for WFG's with very many objectives: the geometric mean of its ranges passes 12 at 14 of them, and 25 at 32.
"""

import numpy as np

from moosweep.compiled import Floats
from moosweep.geometry import spans

_FAR = 1.5  # in extents of the front; DTLZ7's lies 1.35 from the origin


def off_scale(
    extent: Floats, constant: str, *, narrow: float = 0.4, wide: float = 25.0, unit: float = 1.0
) -> str | None:
    """For a constant that is made for a front about 1 wide, or `unit` wide after the user has changed it."""
    widest, typical = extent.max(), np.exp(np.log(extent[extent > 0]).mean())
    if any(widest >= narrow * size and typical <= wide * size for size in (1.0, unit)):
        return None
    return (
        f"{constant} is in the objectives' own units, and this front is too {'narrow' if widest < narrow else 'wide'} "
        "for it; set normalise: true, or rescale the objectives so that the front is about 1 wide"
    )


def far_from_origin(offset: Floats, extent: Floats, normalised: bool = False, far: float = _FAR) -> bool:
    """Whether weight vectors from the origin meet the front in too small an angle."""
    return bool(np.linalg.norm(offset / (spans(0 * extent, extent) if normalised else extent.max())) > far)
