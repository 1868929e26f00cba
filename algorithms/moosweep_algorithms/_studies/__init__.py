"""The five papers' studies. Each has a sweep file, its published cells, and a module that draws its figures."""

from moosweep_algorithms._studies import bibea, mombi2, r2_emoa, r2_ibea, r_metric  # noqa: F401
