"""The disk cache of compiled code."""

import os
import subprocess
import sys

import numpy as np
import pytest

from moosweep.compiled import kernel
from support import PATIENCE, write

SOLVE = """
import sys
import moosweep

moosweep.solve(moosweep.algorithm("random"), moosweep.problem("zdt2"), evaluations=200)
print("compiled" if "numba.np.linalg" in sys.modules else "loaded")
"""


def python(code, folder, **environment):
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1", **environment}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True, timeout=PATIENCE
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.slow
def test_only_what_is_used_is_compiled_and_only_once(tmp_path):
    assert [python(SOLVE, tmp_path, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2)] == ["compiled", "loaded"]
    kernels = {path.name.partition("-")[0] for path in tmp_path.rglob("*.nbi")}
    assert {"zdt._zdt2", "pareto.crowded_survivors"} <= kernels
    unused = ("zdt._zdt1", "dtlz", "variation.breed", "variation.recombine", "matrices", "removal")
    assert not [name for name in kernels if name.startswith(unused)]


@pytest.mark.slow
def test_a_change_to_a_called_kernel_in_another_file_is_seen(tmp_path):
    head = "from moosweep.compiled import leaf\n"
    write(tmp_path / "outer.py", head + "from inner import value\n@leaf\ndef twice(): return 2 * value()\n")
    for number in (1, 2):
        write(tmp_path / "inner.py", head + f"@leaf\ndef value(): return {number}\n")
        assert python("from outer import twice; print(twice())", tmp_path) == str(2 * number)


@pytest.mark.parametrize(
    ("imported", "used"), [("from inner import OFFSET", "OFFSET"), ("import inner", "inner.TABLE[0]")]
)
@pytest.mark.slow
def test_a_change_to_a_constant_in_another_file_is_seen(tmp_path, imported, used):
    write(
        tmp_path / "outer.py", f"from moosweep.compiled import kernel\n{imported}\n@kernel\ndef get(): return {used}\n"
    )
    code = "from outer import get; print(get(), sum(get.built.stats.cache_hits.values()))"
    for number, loaded in ((1, 0), (100, 0), (100, 1)):
        write(tmp_path / "inner.py", f"import numpy as np\nOFFSET = {number}\nTABLE = np.array([{number}])\n")
        assert python(code, tmp_path) == f"{number} {loaded}"


def test_a_plugin_kernel_can_test_for_nan_and_for_the_sign_of_zero():
    @kernel
    def guarded(x):
        s = np.sqrt(x)
        return 1e6 if np.isnan(s) else min(10, s), s != s, 1 / (0.0 - x * 0)

    assert guarded(-1.0)[:2] == (1e6, True) and guarded(4.0) == (2, False, np.inf)


@pytest.mark.slow
def test_a_kernel_compiles_when_the_working_folder_is_gone(tmp_path):
    """Ray replaces a job's folder when a second node on the same disk unpacks it."""
    code = "import os, moosweep._analysis.rank_sum as test, numpy as np; os.rmdir(os.getcwd())\n"
    code += "print(test.smaller_tail(np.zeros(3), np.ones(3)))"
    (gone := tmp_path / "gone").mkdir()
    assert float(python(code, gone, NUMBA_CACHE_DIR=str(tmp_path))) == pytest.approx(1 / 20)


NESTED = """
from moosweep.compiled import kernel

@kernel
def halved(x, times):
    return float(x) if times == 0 else halved(x / 2, times - 1)  # an integer, and then floats

def after(inner):
    @kernel
    def step(x):
        return inner(x) + 1
    return step

@kernel
def same(x):
    return x
"""


@pytest.mark.slow
def test_a_kernel_that_needs_its_own_lock_compiles(tmp_path):
    write(tmp_path / "nested.py", NESTED)
    assert python("from nested import *; print(halved(12, 2), after(after(same))(1))", tmp_path) == "3.0 3"


@pytest.mark.slow
def test_machine_code_that_another_writer_left_under_a_number_is_not_used(tmp_path):
    """As when two nodes fill one cache at once on a disk without locks."""
    write(tmp_path / "nested.py", NESTED)
    code = "from nested import same; print(same(2.5), same(2))"
    assert python(code, tmp_path) == "2.5 2"
    first, second = sorted(tmp_path.rglob("*.nbc"))
    first.write_bytes(second.read_bytes())
    assert python(code, tmp_path) == "2.5 2"


FRONTS = """
import warnings
import numba
import moosweep

numba.__version__ = {version}
with warnings.catch_warnings(record=True) as told:
    warnings.simplefilter("always")
    for name, problem in (("nsga2", "zdt1"), ("moead", "dtlz2")):
        print(moosweep.solve(moosweep.algorithm(name), moosweep.problem(problem), evaluations=2000).F.tolist())
print(*(own.message for own in told if "numba" in str(own.message)), end=".")
"""


@pytest.mark.slow
def test_an_untested_numba_gives_the_same_numbers_through_its_public_compiler(tmp_path):
    *usual, silence = python(FRONTS.format(version="numba.__version__"), tmp_path).splitlines()
    *plain, warning = python(FRONTS.format(version="'0.680.0'"), tmp_path, NUMBA_CACHE_DIR=str(tmp_path)).splitlines()
    assert plain == usual
    assert silence == "."
    assert warning.count("not tested with numba 0.680.0") == 1
    assert not list(tmp_path.rglob("*.nbi"))
