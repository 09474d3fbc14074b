import os
import signal
from pathlib import Path

import pytest
from clusters import local_cluster
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), derandomize=False, max_examples=3000)
settings.register_profile("few", settings.get_profile("quick"), max_examples=15)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# A job in the background starts with SIGINT ignored, and hands that on to its children. A handler is not handed on.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def corpus():
    folder = Path(__file__).resolve().parents[2] / "shared" / "corpus"
    if not folder.is_dir():
        pytest.skip("the public model files are not in ../shared/corpus")
    return folder


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with (
        local_cluster(tmp_path_factory.mktemp("dask"), 2) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client
