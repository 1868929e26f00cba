"""One module a suite."""

from moosweep_problems._suites import dtlz, wfg, zdt  # noqa: F401
