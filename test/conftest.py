import os

import pytest
from hypothesis import HealthCheck, settings

from test.collection import pytest_collection_modifyitems, pytest_pycollect_makemodule  # noqa: F401

# The tests start hundreds of processes, and in each an idle pool of BLAS threads spins for a while.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ.update(ROS_LOCALHOST_ONLY="1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_ros_home(tmp_path_factory, monkeypatch):
    """Keeps logs and default journals out of the user's home."""
    monkeypatch.setenv("ROS_HOME", str(tmp_path_factory.mktemp("ros")))


@pytest.fixture
def without_charts(monkeypatch):
    """As when plotly is missing. Such a page is also written and opened far sooner."""
    monkeypatch.setattr("amod_dispatch.pages.page._plotly", lambda: ("", ""))
