"""Property tests are seeded and quick. `--hypothesis-profile thorough` is neither."""

import os
import signal

import pytest
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "Agg"

_common = {"deadline": None, "database": None, "suppress_health_check": HealthCheck}
settings.register_profile("quick", max_examples=60, derandomize=True, **_common)
settings.register_profile("thorough", max_examples=600, derandomize=False, **_common)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def hears_ctrl_c():
    """A shell's background job ignores it, and a solver may leave its own handler."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
