"""Algorithms that follow a decision maker's reference points."""

from moosweep_algorithms._preference import gnsga2, r_moead_stm, rdom_nsga2, rnsga2  # noqa: F401
