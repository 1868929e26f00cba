"""Summaries of scores that depend on neither their order nor their size, up to the largest float."""

import math

import numpy as np

from moosweep.compiled import Floats


def mean_and_deviation(values: Floats) -> tuple[float, float]:
    """NaN where there are too few values. Equal values have a deviation of exactly 0."""
    if not len(values):
        return math.nan, math.nan
    if not np.isfinite(values).all():
        return sum(values.tolist()), math.nan
    if values.min() == values.max():
        return float(values[0]), 0.0 if len(values) > 1 else math.nan
    unit = 2.0 ** (math.frexp(np.abs(values).max())[1] - 1)  # a power of two changes no digit
    scaled = np.sort(values) / unit
    return math.fsum(scaled) / len(scaled) * unit, float(scaled.std(ddof=1)) * unit


def median_and_iqr(values: Floats) -> tuple[float, float]:
    if not len(values):
        return math.nan, math.nan
    ordered = sorted(values.tolist())

    def quantile(share: float) -> float:
        place = share * (len(ordered) - 1)
        below, above = ordered[math.floor(place)], ordered[math.ceil(place)]
        return float(below if below == above else (1 - place % 1) * below + place % 1 * above)

    return quantile(0.5), quantile(0.75) - quantile(0.25)
