import os
import runpy
import threading
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from thorough import THOROUGH

# The tests keep every core busy, so more BLAS threads would only spin. Subprocesses inherit this.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# The tests start dozens of Pythons, as workers, kernels and commands. Each finds this folder.
STARTUP = Path(__file__).with_name("startup")
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(STARTUP), os.getenv("PYTHONPATH")]))
runpy.run_path(str(STARTUP / "sitecustomize.py"))

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

SLOW_FIXTURES = {"site", "lab", "kernel", "town_hindsight"}


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Compile the search while the workers start, or several of them would each compile it."""
    from drmlab.solvers.exact import use_compiled

    threading.Thread(target=use_compiled).start()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Send the tests that share a slow fixture to one worker, so that it is set up only once."""
    for item in items:
        for fixture in SLOW_FIXTURES.intersection(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.xdist_group(fixture))


@pytest.fixture(params=["cbcbox", "on PATH", "inside PuLP 3"])
def each_cbc(request, monkeypatch):
    """Run a test on each kind of CBC that we support, if this machine has it."""
    from drmlab.solvers._mip import cbc

    def kind(path):
        return (
            "cbcbox" if "cbcbox" in path else "inside PuLP 3" if "solverdir" in path else "on PATH"
        )

    paths = {kind(path): path for path in cbc.installed()}
    if request.param not in paths:
        pytest.skip(f"there is no CBC {request.param}")
    monkeypatch.setattr(cbc, "executable", lambda: paths[request.param])


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium. Without a browser the test skips, except in CI."""
    from tools.browser import chromium, headless

    if chromium() is None:
        reason = "no Chromium or Chrome on PATH; install one, or name it in DRMLAB_BROWSER"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with headless() as running:
        yield running


@pytest.fixture(scope="session")
def shared_page(browser):
    with browser.new_page() as page:
        yield page


@pytest.fixture
def blank_page(browser, shared_page):
    """Gives a blank page, which calls `listeners` by event until the test ends.

    A new page costs more than most tests, so all share one, unless they need other `options`.
    """

    def blank_page(listeners, viewport, **options):
        if options:
            page = afterwards.enter_context(browser.new_page(viewport=viewport, **options))
        else:
            page = shared_page
            page.goto("about:blank")
            page.mouse.up()
            page.mouse.move(0, 0)
            page.set_viewport_size(viewport)
        for event, listener in listeners.items():
            page.on(event, listener)
            afterwards.callback(page.remove_listener, event, listener)
        return page

    with ExitStack() as afterwards:
        yield blank_page


@pytest.fixture(scope="session")
def lab(browser):
    """JupyterLab, in that browser."""
    from tools.browser import jupyter_lab

    with jupyter_lab(browser) as running:
        yield running


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The book, built."""
    from tools.book.build import PROJECT, build

    return build(PROJECT, tmp_path_factory.mktemp("book"), most_frames=4, is_draft=not THOROUGH)


@pytest.fixture(scope="session")
def town_hindsight():
    """The best schedule for the control room's town in its own storm, which takes CBC seconds."""
    from drmlab import schedule
    from drmlab.widgets.control_room._town import OFF_TIMES, STORM, TOWN

    return schedule(TOWN, capacity=STORM, min_off=OFF_TIMES, time_limit=200)


@pytest.fixture
def displayed(monkeypatch):
    """What one of our widgets hands to Jupyter when it ends a cell."""

    def outputs_of(widget):
        outputs = []
        monkeypatch.setattr("drmlab.widgets._display.display", lambda x, **_: outputs.append(x))
        widget._ipython_display_()
        return outputs

    return outputs_of
