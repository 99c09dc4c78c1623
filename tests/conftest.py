import gc
import os

from hypothesis import settings

pytest_plugins = ["tests.support.skips"]

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_runtest_logstart():
    """Or a full collection, over all that earlier tests have loaded, stops a test in real time for up to a second."""
    gc.collect()
    gc.freeze()
