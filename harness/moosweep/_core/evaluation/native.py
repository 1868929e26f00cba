"""A compiled problem with constraints or named variables, behind the one signature that compiled loops call."""

import sys

import numpy as np

from moosweep._core.parts import Parts
from moosweep._core.penalties import BLANK
from moosweep.compiled import Evaluator, Floats, leaf
from moosweep.compiled._evaluator import LIMITS
from moosweep.compiled._intrinsics import INFINITE, MAGNITUDE, call_objective, float_bits, objective_address
from moosweep.compiled._variables import decode

# The settings of `_adapted`: this header, the run's tally, the signs, the space's table, the problem's own settings,
# and room for the values and for what the problem writes.
_ADDRESS, _TABLE, _SETTINGS, _VALUES, _TALLY = range(5)
_LARGEST = sys.float_info.max


@leaf
def _adapted(x: Floats, f: Floats, packed: Floats) -> None:
    """As `Simulation` does it. What would be a failure is left in f, for the caller to refuse."""
    table, settings, values = int(packed[_TABLE]), int(packed[_SETTINGS]), int(packed[_VALUES])
    given, written = x, packed[values + len(x) :]
    if settings > table:
        given = packed[values : values + len(x)]
        decode(packed[table:settings], x, given)
    call_objective(int(packed[_ADDRESS]), given, written, packed[settings:values])
    violation, unknown, infinite = 0.0, -1, False
    for k in range(len(f), len(written)):
        size = float_bits(written[k]) & MAGNITUDE
        if size >= INFINITE:
            unknown, infinite = k, infinite or size == INFINITE
        else:
            violation = min(violation + max(written[k], 0.0), _LARGEST)
    packed[_TALLY + 1] = violation
    sound = True
    for k in range(len(f)):
        f[k] = written[k]
        sound = sound and float_bits(f[k]) & MAGNITUDE < INFINITE
    for k in range(0 if sound or violation <= 0 else len(f)):
        f[k] = BLANK * packed[table - len(f) + k]
    if unknown >= 0 and (infinite or violation <= 0):
        f[0] = written[unknown]


def native_evaluator(parts: Parts, variables: int, tally: Floats, log: Floats) -> Evaluator:
    """Its tally starts as a copy of the one that is given."""
    assert parts.compiled
    address, settings = objective_address(parts.compiled.objective), parts.compiled.settings
    culprit = np.full(variables, np.nan)
    if not (parts.constraints or parts.space):
        return Evaluator(address, settings, parts.signs, tally.copy(), culprit, log)
    table = parts.space.table if parts.space else np.empty(0)
    starts = np.cumsum([_TALLY + len(tally) + len(parts.signs), len(table), settings.size])
    room = np.zeros(variables + len(parts.signs) + parts.compiled.constraints)
    packed = np.concatenate([[address], starts, tally, parts.signs, table, settings.ravel(), room])
    own_tally = packed[_TALLY : _TALLY + LIMITS + len(parts.signs)]
    return Evaluator(objective_address(_adapted), packed, parts.signs, own_tally, culprit, log)
