"""LSMOP1 to LSMOP9: hundreds of distance variables, in unequal groups, whose optima move with the position."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from moosweep import CompiledObjectives, Problem, register_problem
from moosweep.compiled import Floats, Integers, leaf
from moosweep_problems._fronts.rosenbrock import lowest_point
from moosweep_problems._fronts.sampling import onto_plane, onto_sphere, simplex
from moosweep_problems._parameters import Objectives, Variables
from moosweep_problems._shapes.landscapes import ACKLEY, GRIEWANK, RASTRIGIN, ROSENBROCK, SCHWEFEL, SPHERE, landscape
from moosweep_problems._shapes.surfaces import planar, rippled, spherical
from moosweep_problems._suites.dtlz import dtlz7

PLANAR, SPHERICAL, INVERTED, RIPPLED = range(4)


@leaf
def _lsmop(x: Floats, f: Floats, settings: Floats) -> None:
    shape, blocks, m = int(settings[0]), int(settings[1]), len(f)
    kinds, sizes, slopes = settings[2:4], settings[4 : 4 + m], settings[4 + m :]
    if shape == PLANAR:
        planar(x, f, 1.0)
    elif shape != RIPPLED:
        spherical(x, f, 0.0, 1.0, False)
    end = m - 1
    for size in sizes:
        end += blocks * int(size)
    total = following = 0.0
    for i in range(m - 1, -1, -1):  # backwards, since a sphere's objective takes the next one's distance too
        g = 0.0
        for _ in range(blocks):
            start = end - int(sizes[i])
            g += landscape(int(kinds[i % 2]), x[start:end], slopes[start:end], 10 * x[0])
            end = start
        g /= blocks * sizes[i]
        if shape == PLANAR:
            f[i] *= 1 + g
        elif shape != RIPPLED:
            f[i] = (1 + g + following) * (1 - f[i] if shape == INVERTED else f[i])
        total, following = total + g, g
    if shape == RIPPLED:
        rippled(x, f, 2 + total)


def _block_sizes(objectives: int, variables: int, blocks: int) -> Integers:
    """How many variables each of an objective's blocks has. The shares follow the logistic map."""
    chaos = [0.1]
    for _ in range(objectives):
        chaos.append(3.8 * chaos[-1] * (1 - chaos[-1]))
    shares = np.array(chaos[1:]) / sum(chaos[1:])
    sizes: Integers = np.floor(shares * (variables - objectives + 1) / blocks).astype(np.int64)
    if sizes.min() < 1:
        least = objectives - 1 + math.ceil(blocks / shares.min())
        raise ValueError(
            f"{objectives} objectives need at least {least} variables, not {variables}, "
            f"so that each has {blocks} blocks of one or more"
        )
    return sizes


@dataclass(frozen=True)
class LargeScale:
    """A shape, the functions of the odd and of the even objectives, and how many blocks each objective has."""

    shape: int
    odd: int
    even: int
    blocks: int = 5

    def problem(self, objectives: int, variables: int) -> Problem:
        sizes = _block_sizes(objectives, variables, self.blocks)
        place = np.arange(1, variables + 1) / variables
        slopes = 1 + (place if self.shape == PLANAR else np.cos(place * np.pi / 2))
        settings = np.concatenate([[self.shape, self.blocks, self.odd, self.even], sizes, slopes])
        upper = np.where(np.arange(variables) < objectives - 1, 1.0, 10.0)
        front, samples = functools.partial(self._intended, objectives), {}
        project = {PLANAR: onto_plane, SPHERICAL: onto_sphere}.get(self.shape)
        if ROSENBROCK in (self.odd, self.even):
            samples["conventional"] = functools.partial(front, 1000 if objectives == 2 else 5050)
            front, project = functools.partial(self._attainable, sizes, slopes), None
        evaluate = CompiledObjectives(_lsmop, objectives, settings)
        return Problem(evaluate, np.zeros(variables), upper, objectives, front=front, samples=samples, project=project)

    def _intended(self, objectives: int, points: int) -> Floats:
        """The front at which every distance is 0."""
        if self.shape == RIPPLED:
            return dtlz7(objectives).front(points)
        F = simplex(objectives, points)
        return F if self.shape == PLANAR else onto_sphere(F) if self.shape == SPHERICAL else 1 - onto_sphere(F)

    def _attainable(self, sizes: Integers, slopes: Floats, points: int) -> Floats:
        """Rosenbrock's function needs z = 1, but z is at most 10·(slope − x1). So some distances stay above 0."""
        F = self._intended(len(sizes), points)
        first = 1 - F[:, -1] if self.shape == PLANAR else np.arcsin(F[:, -1]) * 2 / np.pi
        G = np.zeros_like(F)
        groups = np.split(slopes[len(sizes) - 1 :], np.cumsum(sizes) * self.blocks)
        for i in range(0 if self.odd == ROSENBROCK else 1, len(sizes), 2):
            for block in groups[i].reshape(self.blocks, -1):
                for x1 in np.unique(first[10 * (block.min() - first) < 1]):
                    z = lowest_point(10 * (block - x1))
                    G[first == x1, i] += landscape(ROSENBROCK, z, np.ones_like(z), 0.0) / len(groups[i])
        if self.shape == SPHERICAL:
            G[:, :-1] += G[:, 1:]
        return (1 + G) * F


_SOURCE = (
    'Cheng, Jin, Olhofer and Sendhoff, "Test Problems for Large-Scale Multiobjective and Many-Objective Optimization", '
    "2017"
)
_FORMULA = (
    "With m `objectives` there are n `variables`, 100m by default. The first m − 1 lie in [0, 1] and give the "
    "position. The others lie in [0, 10], and count as z_j = {linkage}·x_j − 10·x_1. Each objective owns five equal "
    "blocks of them, with a share that follows the logistic map, and the few that are left over have no effect. G_i is "
    "the sum of a function over the blocks of objective i, divided by their variables. That is {odd} for odd "
    "i, and {even} for even i. {shape}"
)
_FORMULAS = {SPHERE: "Σz²", SCHWEFEL: "max |z|"}
_NAMED = {ROSENBROCK: "Rosenbrock", RASTRIGIN: "Rastrigin", GRIEWANK: "Griewank", ACKLEY: "Ackley"}
_FUNCTIONS = _FORMULAS | {kind: f"{name}'s function" for kind, name in _NAMED.items()}
# Each shape's summary, its objectives and its tag.
_SHAPES = {
    PLANAR: ("A simplex", "f_i is 1 + G_i times the point of the unit simplex that DTLZ1 gives.", "linear"),
    SPHERICAL: (
        "A sphere",
        "f_i is 1 + G_i + G_(i+1) times the point of the unit sphere that DTLZ2 gives, with G_(m+1) = 0.",
        "concave",
    ),
    RIPPLED: ("A front in pieces", "The objectives are DTLZ7's, with g = 1 + ΣG_i.", "disconnected"),
}
_MEMBERS = (
    LargeScale(PLANAR, SPHERE, SPHERE),
    LargeScale(PLANAR, GRIEWANK, SCHWEFEL),
    LargeScale(PLANAR, RASTRIGIN, ROSENBROCK),
    LargeScale(PLANAR, ACKLEY, GRIEWANK),
    LargeScale(SPHERICAL, SPHERE, SPHERE),
    LargeScale(SPHERICAL, ROSENBROCK, SCHWEFEL),
    LargeScale(SPHERICAL, ACKLEY, ROSENBROCK),
    LargeScale(SPHERICAL, GRIEWANK, SPHERE),
    LargeScale(RIPPLED, SPHERE, ACKLEY),
)
OUT_OF_REACH = (
    "The front is the one that can be attained. {when}, the bounds keep some variables from the optimum of "
    "Rosenbrock's function where x_1 is over 0.9, so the front lies behind the {surface} there. The sample "
    "`conventional` is the whole {surface}, which other libraries give: use it to compare with published figures."
)
_LINKAGE = "The linkage is the linear one of the authors' code. jMetal and VAMOS 1.1.0 use the cosine here too."
_DEPARTURES = {
    1: [_LINKAGE],
    2: [_LINKAGE],
    3: [_LINKAGE, OUT_OF_REACH.format(when="From seven objectives on", surface="simplex")],
    4: [_LINKAGE],
    6: [OUT_OF_REACH.format(when="Mainly with an odd number of objectives", surface="sphere")],
    7: [OUT_OF_REACH.format(when="Mainly with an even number of objectives", surface="sphere")],
    9: ["The distance is that of the authors' code. VAMOS 1.1.0 scales it differently."],
}


def _define(member: LargeScale) -> Callable[..., Problem]:
    def lsmop(objectives: Objectives = 3, variables: Variables | None = None) -> Problem:
        return member.problem(objectives, variables or 100 * objectives)

    summary, shape, _ = _SHAPES[member.shape]
    odd, even = _FUNCTIONS[member.odd], _FUNCTIONS[member.even]
    linkage = "(1 + j/n)" if member.shape == PLANAR else "(1 + cos(πj/2n))"
    behind = " and ".join(dict.fromkeys((_FORMULAS | _NAMED)[kind] for kind in (member.odd, member.even)))
    formula = _FORMULA.format(linkage=linkage, odd=odd, even=even, shape=shape)
    lsmop.__doc__ = f"{summary} behind {behind}.\n\n{formula}"
    return lsmop


for _number, _member in enumerate(_MEMBERS, 1):
    _tags = ["lsmop", "continuous", "many-objectives", "large-scale", _SHAPES[_member.shape][2], "non-separable"]
    register_problem(
        f"lsmop{_number}",
        display=f"LSMOP{_number}",
        source=_SOURCE,
        tags=_tags if _member.odd == _member.even else [*_tags, "multimodal"],
        departures=_DEPARTURES.get(_number, ()),
        checked_against=["evomo's values with 2, 3, 5, 10 and 15 objectives, at random points and near the front."],
    )(_define(_member))
