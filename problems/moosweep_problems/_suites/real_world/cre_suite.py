"""CRE21 to CRE51: eight of RE's design tasks, with their constraints as constraints."""

import functools

from moosweep import Problem, register_problem
from moosweep_problems._suites.real_world import tasks

_register = functools.partial(
    register_problem,
    source=tasks.SOURCE,
    checked_against=[
        "cmo's objectives and constraints, at random points and near the front. No front is published to compare with."
    ],
)


@_register(
    "cre21",
    display="CRE21",
    tags=["cre", "real-world", "constraints", "continuous", "badly-scaled", "convex", "best-known-front"],
)
def cre21() -> Problem:
    """A truss of two bars, under three constraints.

    The objectives are its volume and its stress. The variables are those of `re31`.
    """
    return tasks.TWO_BAR_TRUSS.problem("cre21", summed=False)


@_register(
    "cre22",
    display="CRE22",
    tags=["cre", "real-world", "constraints", "continuous", "badly-scaled", "convex", "best-known-front"],
)
def cre22() -> Problem:
    """A welded beam, under four constraints.

    The objectives are its cost and its deflection. The variables are those of `re32`.
    """
    return tasks.WELDED_BEAM.problem("cre22", summed=False)


@_register(
    "cre23",
    display="CRE23",
    tags=["cre", "real-world", "constraints", "continuous", "convex", "best-known-front"],
    departures=tasks.BRAKE,
)
def cre23() -> Problem:
    """A disc brake, under four constraints.

    The objectives are its mass and its stopping time. The variables are those of `re33`.
    """
    return tasks.DISC_BRAKE.problem("cre23", summed=False)


@_register(
    "cre24",
    display="CRE24",
    tags=["cre", "real-world", "constraints", "discrete", "best-known-front"],
    departures=[tasks.ROUNDING],
)
def cre24() -> Problem:
    """A gearbox, under eleven constraints.

    The objectives are its weight and its stress. The variables are those of `re35`.
    """
    return tasks.SPEED_REDUCER.problem("cre24", summed=False)


@_register("cre25", display="CRE25", tags=["cre", "real-world", "constraints", "discrete"], departures=[tasks.ROUNDING])
def cre25() -> Problem:
    """A gear train, under one constraint.

    The objectives are the error in its ratio, and its largest gear. The variables are those of `re36`. The front is
    exact, by enumeration.
    """
    return tasks.GEAR_TRAIN.problem("cre25", summed=False, best_known=False)


@_register("cre31", display="CRE31", tags=["cre", "real-world", "constraints", "continuous", "best-known-front"])
def cre31() -> Problem:
    """A car's side impact, under ten constraints.

    The objectives are the weight and two measures of the impact. The variables are those of `re41`.
    """
    return tasks.SIDE_IMPACT.problem("cre31", summed=False)


@_register(
    "cre32",
    display="CRE32",
    tags=["cre", "real-world", "constraints", "continuous", "badly-scaled", "best-known-front"],
    departures=[tasks.SEA_DAYS],
)
def cre32() -> Problem:
    """A bulk carrier, under nine constraints.

    The objectives are its cost, its weight and its cargo. The variables are those of `re42`.
    """
    return tasks.BULK_CARRIER.problem("cre32", summed=False)


@_register(
    "cre51",
    display="CRE51",
    tags=["cre", "real-world", "constraints", "continuous", "many-objectives", "badly-scaled", "best-known-front"],
    departures=[tasks.SIXTH_CONSTRAINT],
)
def cre51() -> Problem:
    """Storm drainage, under seven constraints.

    The objectives are five costs. The variables are those of `re61`.
    """
    return tasks.STORM_DRAINAGE.problem("cre51", summed=False)
