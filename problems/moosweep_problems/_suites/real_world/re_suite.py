"""RE21 to RE91: design tasks without constraints, most of which have the sum of their violations as an objective."""

import functools
import math
from typing import Any

import numpy as np

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats
from moosweep_problems._fronts.sampling import along_curve
from moosweep_problems._fronts.stored import stored_front
from moosweep_problems._suites.real_world import kernels, tasks

# The published points, to nine digits. RE21's nadir is f1 at (3, 3, √2, 3) and f2 at (1, √2, √2, 1) instead.
_IDEAL = {
    "re21": [1237.84142, 0.00276142375],
    "re22": [5.88, 0],
    "re23": [15.9018008, 0],
    "re24": [60.5, 0],
    "re25": [0.0375913492, 0],
    "re31": [5.53731919e-05, 0.333333333, 0],
    "re32": [0.0102054969, 0.00043904, 0],
    "re33": [-0.721525, 1.13907204, 0],
    "re34": [1661.70782, 6.14280001, 0.0394],
    "re35": [2352.34611, 694.233587, 0],
    "re36": [7.89473684e-05, 12, 0],
    "re37": [0.00889341391, 0.00488, -0.4315],
    "re41": [15.576004, 3.58525, 10.6106437, 0],
    "re42": [-2756.25904, 3962.55784, 1947.88086, 0],
    "re61": [63840.2774, 30, 285346.896, 183749.967, 7.22222222, 0],
    "re91": [15.549754, 0, 0, 0.0907242296, 0.367459287, 0.527364947, 0.735415465, 0.618676034, 0.660886967],
}
_NADIR = {
    "re21": [2886.36956, 0.04],
    "re22": [361.262945, 180.01547],
    "re23": [5852.05897, 1288669.78],
    "re24": [481.608089, 44.2819048],
    "re25": [0.403970425, 2224669.22],
    "re31": [500.002668, 8246211.25, 19359919.8],
    "re32": [37.7831517, 17561.6, 425062977],
    "re33": [5.3067, 3.12833431, 25],
    "re34": [1695.2002, 10.7454, 0.264],
    "re35": [6634.56208, 1695.96388, 397.358927],
    "re36": [5.931, 56, 0.355720675],
    "re37": [0.989491201, 0.956587925, 0.987530949],
    "re41": [39.2905122, 4.42725, 13.0913812, 9.4940193],
    "re42": [-1010.52296, 13827.1385, 2611.96681, 12.4376699],
    "re61": [80896.9128, 1350, 2853468.96, 7076861.67, 87748.634, 2.50994536],
    "re91": [
        39.6023251,
        1.00188125,
        112.487886,
        0.790170245,
        1.42304667,
        1.08576908,
        1.12151818,
        0.993535488,
        1.01068663,
    ],
}
_UNORDERED = (
    "The list of sizes is a `Choice`, so that results show the sizes themselves. The operators ignore its order."
)
_SLACK = "The last objective sums the violations. jMetalPy sums the slack."
_CUT = (
    "The front ends where the violation is five times the published nadir's. The true one goes on to violations "
    "thousands of times as large, which would decide every distance alone."
)
_VAMOS = "VAMOS's values, at random points and near the front."
_VOLUME = "The hypervolume of the authors' front, to 1%."
DRAWS = 4
CAR_CAB = CompiledObjectives(kernels.car_cab, 9)  # of the variables and the draws

_register = functools.partial(register_problem, source=tasks.SOURCE, checked_against=[_VAMOS, _VOLUME])


def _problem(name: str, task: tasks.Task, **options: Any) -> Problem:
    return task.problem(name, summed=True, ideal=_IDEAL[name], nadir=_NADIR[name], **options)


def _four_bar_front(points: int) -> Floats:
    """Both objectives grow with x3. The others minimise a weighted sum of the two, each on its own."""
    root = math.sqrt(2)

    def curve(t: Floats) -> Floats:
        X = np.clip(t[:, None] * [1, root, 0, root], [1, root, root, 1], 3)
        return CompiledObjectives(kernels.four_bar_truss, 2)(X) / _NADIR["re21"]

    return np.asarray(along_curve(curve, [(1 / root, 3)], points) * _NADIR["re21"])


@_register(
    "re21",
    display="RE21",
    tags=["re", "real-world", "continuous", "convex"],
    departures=[
        "It has the authors' corrections of 2021, which the paper's results predate. The volume keeps their √x3.",
        "The published nadir point, (2086.37, 0.003414), leaves no point of the front inside the box. Scores are "
        "scaled by the front's true one, (2886.37, 0.04).",
    ],
)
def re21() -> Problem:
    """A truss of four bars.

    The objectives are its volume and its displacement. The variables are the bars' cross-sections. The front is exact.
    """
    return _problem("re21", tasks.FOUR_BAR_TRUSS, front=_four_bar_front, best_known=False)


@_register(
    "re22",
    display="RE22",
    tags=["re", "real-world", "discrete", "badly-scaled", "best-known-front"],
    departures=[
        tasks.ROUNDING,
        _UNORDERED,
        "The authors' list of areas has '3,10' for 3.10, so it allows 10 and not 3.1. This one does the same.",
        "At a width of 0 the authors divide by zero. Here the constraints take a width of at least 1e-12, so the "
        "violation exceeds 1e11.",
    ],
    checked_against=["The authors' Python code, at random points and near the front.", _VOLUME],
)
def re22() -> Problem:
    """A beam of reinforced concrete.

    The objectives are its cost, and the violation of two constraints. The area of the steel is one of 76, and the width
    and the depth are real.
    """
    return _problem("re22", tasks.CONCRETE_BEAM)


@_register(
    "re23",
    display="RE23",
    tags=["re", "real-world", "discrete", "badly-scaled", "best-known-front"],
    departures=[tasks.ROUNDING, "jMetalPy scales the thicknesses otherwise."],
)
def re23() -> Problem:
    """A pressure vessel.

    The objectives are its cost, and the violation of three constraints. The shell and the heads are whole sixteenths of
    an inch thick, and the radius and the length are real.
    """
    return _problem("re23", tasks.PRESSURE_VESSEL)


@_register(
    "re24",
    display="RE24",
    tags=["re", "real-world", "continuous", "best-known-front"],
    departures=["The height lies from 0.5 to 50, as the authors corrected after the paper. VAMOS starts it at 4."],
)
def re24() -> Problem:
    """A hatch cover.

    The objectives are its weight, and the violation of four constraints. The variables are the thickness of the flange
    and the height of the beam.
    """
    return _problem("re24", tasks.HATCH_COVER)


@_register(
    "re25",
    display="RE25",
    tags=["re", "real-world", "discrete", "badly-scaled", "best-known-front"],
    departures=[
        tasks.ROUNDING,
        _UNORDERED,
        "The wire is at least 0.09 thick, as in the authors' code; their supplement has 0.009, and so 42 gauges. The "
        "shear modulus is 11.5e6, as they corrected after the paper.",
        "The authors' fifth constraint is 0 for every design, apart from rounding errors, and is left out.",
    ],
    checked_against=["The authors' Python code and jMetalPy's values, at random points and near the front.", _VOLUME],
)
def re25() -> Problem:
    """A coil spring.

    The objectives are its volume, and the violation of its constraints. The number of coils is whole, the diameter is
    real, and the wire has one of 19 gauges.
    """
    return _problem("re25", tasks.COIL_SPRING)


@_register("re31", display="RE31", tags=["re", "real-world", "continuous", "badly-scaled", "best-known-front"])
def re31() -> Problem:
    """A truss of two bars.

    The objectives are its volume, its stress, and the violation of three constraints. The variables are the two
    cross-sections and the height.
    """
    return _problem("re31", tasks.TWO_BAR_TRUSS)


@_register("re32", display="RE32", tags=["re", "real-world", "continuous", "badly-scaled", "best-known-front"])
def re32() -> Problem:
    """A welded beam.

    The objectives are its cost, its deflection, and the violation of four constraints. The variables are the thickness
    and the length of the weld, and the height and the width of the beam.
    """
    return _problem("re32", tasks.WELDED_BEAM)


@_register(
    "re33",
    display="RE33",
    tags=["re", "real-world", "continuous", "badly-scaled", "best-known-front"],
    departures=[*tasks.BRAKE, _CUT],
)
def re33() -> Problem:
    """A disc brake.

    The objectives are its mass, its stopping time, and the violation of four constraints. The variables are the inner
    and the outer radius, the force, and the number of friction surfaces.
    """
    return _problem("re33", tasks.DISC_BRAKE)


@_register("re34", display="RE34", tags=["re", "real-world", "continuous", "disconnected", "best-known-front"])
def re34() -> Problem:
    """A car's frontal crash.

    The objectives are the mass, the acceleration and the intrusion. They are polynomials in the thicknesses of five
    members.
    """
    return _problem("re34", tasks.CRASHWORTHINESS)


@_register(
    "re35", display="RE35", tags=["re", "real-world", "discrete", "best-known-front"], departures=[tasks.ROUNDING]
)
def re35() -> Problem:
    """A gearbox.

    The objectives are its weight, its stress, and the violation of eleven constraints. The number of teeth is whole,
    and six further sizes are real.
    """
    return _problem("re35", tasks.SPEED_REDUCER)


@_register("re36", display="RE36", tags=["re", "real-world", "discrete"], departures=[tasks.ROUNDING])
def re36() -> Problem:
    """A gear train.

    The objectives are the error in its ratio, its largest gear, and the violation of one constraint. Each of the four
    gears has 12 to 60 teeth. The front is exact, by enumeration.
    """
    return _problem("re36", tasks.GEAR_TRAIN, best_known=False)


@_register("re37", display="RE37", tags=["re", "real-world", "continuous", "best-known-front"])
def re37() -> Problem:
    """A rocket injector.

    The objectives are two temperatures, and the length of the combustion. They are polynomials in four variables, which
    lie in [0, 1].
    """
    return _problem("re37", tasks.ROCKET_INJECTOR)


@_register(
    "re41",
    display="RE41",
    tags=["re", "real-world", "continuous", "many-objectives", "best-known-front"],
    departures=["The variables are real. jMetalPy rounds them."],
)
def re41() -> Problem:
    """A car's side impact.

    The objectives are the weight, two measures of the impact, and the violation of ten constraints. The variables are
    the thicknesses of seven parts.
    """
    return _problem("re41", tasks.SIDE_IMPACT)


@_register(
    "re42",
    display="RE42",
    tags=["re", "real-world", "continuous", "many-objectives", "badly-scaled", "best-known-front"],
    departures=[tasks.SEA_DAYS, _SLACK],
)
def re42() -> Problem:
    """A bulk carrier.

    The objectives are its cost, its weight, its cargo, and the violation of nine constraints. The variables are the
    length, the beam, the depth, the draught, the speed and the block coefficient.
    """
    return _problem("re42", tasks.BULK_CARRIER)


@_register(
    "re61",
    display="RE61",
    tags=["re", "real-world", "continuous", "many-objectives", "badly-scaled", "best-known-front"],
    departures=[tasks.SIXTH_CONSTRAINT, _SLACK, _CUT],
)
def re61() -> Problem:
    """Storm drainage.

    The objectives are five costs, and the violation of seven constraints. The variables are the storage, the rate of
    treatment and the rate of overflow.
    """
    return _problem("re61", tasks.STORM_DRAINAGE)


def _noisy_car_cab(X: Floats, rng: np.random.Generator) -> Floats:
    return CAR_CAB(np.hstack([X, rng.standard_normal((len(X), DRAWS))]))


@_register(
    "re91",
    display="RE91",
    tags=["re", "real-world", "continuous", "many-objectives", "noisy", "best-known-front"],
    departures=[
        "The four random numbers of each evaluation come from the run's seed. VAMOS puts their means in their place.",
        "The third objective keeps the authors' coefficient 0.87570001, so that it is nearly all noise.",
        "The noise has no bounds, so there is no true front. Like the authors' front and like a run's, this one holds "
        "lucky draws. They are the best of nine million evaluations, and give four times the hypervolume of the same "
        "designs without noise, so a run of the usual length stays far from it.",
    ],
    checked_against=["The authors' Python code with the same draws, at random points and near the front."],
)
def re91() -> Problem:
    """A car's cab, with noise.

    The objectives are the weight, and eight measures of a side impact as shares of their limits. The variables are the
    thicknesses of seven parts. Two materials and the place of the impact are random.
    """
    names = ["weight", "abdomen", "upper_chest", "middle_chest", "lower_chest", "ribs", "pubis", "pillar", "door"]
    front = stored_front("re91", CAR_CAB, len(names))
    return Problem(
        _noisy_car_cab,
        *tasks.CAR_PANELS,
        names,
        front=front,
        best_known=True,
        ideal=_IDEAL["re91"],
        nadir=_NADIR["re91"],
    )
