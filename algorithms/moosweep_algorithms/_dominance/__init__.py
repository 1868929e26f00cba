"""Algorithms that sort by Pareto dominance and then spread their members out."""

from moosweep_algorithms._dominance import nsga2, nsga3, random_search  # noqa: F401
