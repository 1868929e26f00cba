"""Set indicators and BIBEA's 15 fitness indicators.

Importing the package registers them; reach them by `moosweep.indicator` and `moosweep.fitness`.
"""

from moosweep_indicators import _coverage, _distance, _fitness, _hypervolume, _r2, _r_metric  # noqa: F401
