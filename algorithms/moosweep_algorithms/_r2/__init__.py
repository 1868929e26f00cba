"""Algorithms that select by the R2 indicator."""

from moosweep_algorithms._r2 import mombi, mombi2, r2_emoa, r2_ibea, r2_moga  # noqa: F401
