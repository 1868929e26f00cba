import contextlib
import functools
import gc
import os
import re

import pytest

os.environ.update(MLFLOW_DISABLE_TELEMETRY="true", MLFLOW_MODEL_CATALOG_URI="", AWS_EC2_METADATA_DISABLED="true")
os.environ.pop("MLFLOW_TRACKING_URI", None)

gc.set_threshold(50_000)  # as the command does; a process here imports every library

# Every test of these is among the slow ones, since compiling them would take a sixth of `make test`.
SLOW_TO_COMPILE = {"spea2", "agemoea2", "gde3", "smpso", "lmocso", "ccmo", "ctaea", "pps"}

_shared_ray = contextlib.ExitStack()


@functools.cache
def _uses_ray(path):
    return path.suffix == ".py" and "ray_here" in path.read_text(encoding="utf-8")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """A file's tests go to one process, and so do all the files that share a Ray. Those come first, as the longest."""
    from support import EXHAUSTIVE

    if not EXHAUSTIVE:
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("exhaustive")])
        items[:] = [item for item in items if not item.get_closest_marker("exhaustive")]
    for item in items:
        if SLOW_TO_COMPILE.intersection(re.findall(r"\w+", item.name)):
            item.add_marker("slow")
        item.add_marker(pytest.mark.xdist_group("ray" if _uses_ray(item.path) else item.path.stem))
    items.sort(key=lambda item: not _uses_ray(item.path))


def pytest_collection_finish():
    gc.freeze()


@pytest.hookimpl(trylast=True)
def pytest_runtest_teardown(nextitem):
    if not (nextitem and _uses_ray(nextitem.path)):
        _shared_ray.close()


def pytest_sessionfinish():
    _shared_ray.close()


@pytest.fixture(scope="module")
def ray_here():
    """An embedded Ray, started as the product starts it. It stays until a file comes that has no use for it."""
    from moosweep._scheduling.ray.cluster import connected, is_running

    if not is_running():
        _shared_ray.enter_context(connected(None, 2))


@pytest.fixture(autouse=True)
def own_registry():
    """What a test registers is forgotten after it."""
    from moosweep._registry import registry

    with registry.layer():
        yield
