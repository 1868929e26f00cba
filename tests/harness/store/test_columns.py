import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest

from moosweep._store.columns import MATRICES, column

VALUES = {
    pa.string(): ["", "zdt1", "Δ中🙂", "a\0b"],
    pa.int64(): [0, -1, 2**63 - 1, np.int64(7)],
    pa.float64(): [0.1, -0.0, np.inf, np.nan, 3, np.float64(1e-320)],
    pa.bool_(): [True, False, np.True_],
}


@pytest.mark.parametrize("kind", VALUES, ids=str)
@pytest.mark.parametrize("gaps", [[], [None]])
def test_a_column_is_what_arrow_makes(kind, gaps):
    rng, pool = np.random.default_rng(1), VALUES[kind] + gaps
    for count in range(20):
        values = [pool[i] for i in rng.integers(len(pool), size=count)]
        for given, own in ((values, kind), ([*gaps, values, [], values[::2]], pa.list_(kind))):
            made = column(given, own)
            made.validate(full=True)
            assert made.type == own and repr(made.to_pylist()) == repr(pa.array(given, own).to_pylist())


def test_matrices_and_lists_of_them():
    F = np.arange(6).reshape(2, 3).T
    made = column([F, F[:0], [F, F[:0]], []], MATRICES)
    assert made.equals(pa.array([[[0, 3], [1, 4], [2, 5]], [], [[0, 3, 1, 4, 2, 5], []], []], MATRICES))


def test_a_worker_needs_no_pandas():
    code = """
import sys
import moosweep._scheduling.worker
from moosweep._stages.tasks import Made
from moosweep._store.rows import ScoreRow
Made([[ScoreRow(**dict.fromkeys(ScoreRow.__dataclass_fields__))]])
sys.exit("pandas" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
