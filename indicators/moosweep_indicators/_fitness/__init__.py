"""Fitness indicators, which rate each member of a population."""

from moosweep_indicators._fitness import indicators  # noqa: F401
