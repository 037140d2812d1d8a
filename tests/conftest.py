import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def lab():
    """JupyterLab and a browser. Without a browser the test skips, except in CI."""
    from tools import browser

    if browser.chromium() is None:
        reason = "no Chromium or Chrome on PATH; install one, or name it in DRMLAB_BROWSER"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with browser.jupyter_lab() as running:
        yield running
