"""Set indicators, which score the result of a run."""

from moosweep_indicators._sets import coverage, distance, hypervolume, r2, r_metric  # noqa: F401
