"""Algorithms that select by the hypervolume, the epsilon indicator or Δp."""

from moosweep_algorithms._indicator_based import dp_dde, hype, ibea, sms_emoa  # noqa: F401
