"""Property tests are seeded and quick. `--hypothesis-profile thorough` is neither."""

import os

from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "Agg"

_common = {"deadline": None, "database": None, "suppress_health_check": HealthCheck}
settings.register_profile("quick", max_examples=60, derandomize=True, **_common)
settings.register_profile("thorough", max_examples=600, derandomize=False, **_common)
settings.load_profile("quick")
