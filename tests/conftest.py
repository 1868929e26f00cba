import os

import pytest

os.environ.update(MLFLOW_DISABLE_TELEMETRY="true", MLFLOW_MODEL_CATALOG_URI="", AWS_EC2_METADATA_DISABLED="true")
os.environ.pop("MLFLOW_TRACKING_URI", None)


@pytest.fixture(scope="module")
def ray_here():
    """One embedded Ray for a module's sweeps, started as the product starts it."""
    from moosweep._scheduling.ray.cluster import connected

    with connected(None, 2):
        yield


@pytest.fixture(autouse=True)
def own_registry():
    """What a test registers is forgotten after it."""
    from moosweep._registry import registry

    with registry.layer():
        yield
