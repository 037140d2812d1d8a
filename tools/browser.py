"""Drive the notebooks in a real JupyterLab on loopback, for the browser tests and the benchmark."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path

import nbformat
from playwright.sync_api import Browser, FloatRect, Locator, Page, ViewportSize, sync_playwright

PROJECT = Path(__file__).parent.parent
CONTROLS = ".widget-slider, .widget-dropdown, .widget-checkbox, .widget-toggle-buttons"
ERRORS = ".drm-error, [data-mime-type='application/vnd.jupyter.stderr'], .jupyter-widgets-error"
PATIENCE_MS = 240_000
LAPTOP = ViewportSize(width=1280, height=800)
PHONE = ViewportSize(width=390, height=800)
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_LAST_WORDS = "the notebook has run"
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# For each page, Chromium would start three more renderers: a spare, and two for its address bar.
_EXTRA_RENDERERS = "SpareRendererForSitePerProcess,WebUIOmniboxPopup,WebUIOmniboxAimPopup"
# Our list of features to switch off replaces Playwright's, so it repeats those that matter here.
_AS_IN_PLAYWRIGHT = (
    "AimEnabled,AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,"
    "LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,"
    "PreconnectToSearch,Translate"
)
_FLAGS = [*_OFFLINE, f"--disable-features={_EXTRA_RENDERERS},{_AS_IN_PLAYWRIGHT}"]
_SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # keep every cell in the page
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
_OPEN = """async (path) => {
    await jupyterapp.restored;
    const notebook = await jupyterapp.commands.execute("docmanager:open", { path });
    await notebook.sessionContext.ready;
}"""
_CLOSE_ALL = "() => [...jupyterapp.shell.widgets('main')].forEach((tab) => tab.dispose())"


def chromium() -> str | None:
    """The browser named by DRMLAB_BROWSER, else Chromium or Chrome from PATH.

    Chromium's headless shell comes first, since it draws the same pages with less work.
    """
    names = [os.environ.get("DRMLAB_BROWSER", ""), "chromium-headless-shell", "chromium"]
    names += ["chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def headless() -> Iterator[Browser]:
    """A browser with no window. A thread can have only one at a time."""
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium(), args=_FLAGS) as browser,
    ):
        yield browser


class Lab:
    """A running JupyterLab that serves a scratch copy of the project, and a browser."""

    def __init__(self, browser: Browser, url: str, token: str, root: Path) -> None:
        self.browser, self.url, self.token, self.root = browser, url, token, root
        self._spare_pages: list[Page] = []

    @contextmanager
    def run_cells(self, *sources: str) -> Iterator[Page]:
        """Open a new notebook of these code cells, choose Run All Cells, and wait for the last.

        Each notebook has a new kernel. JupyterLab is slow to load, so its page is used again,
        unless the last use ended in an error.
        """
        cells = [nbformat.v4.new_code_cell(code) for code in (*sources, f"print({_LAST_WORDS!r})")]
        book = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})
        name = f"scratch-{secrets.token_hex(4)}.ipynb"
        nbformat.write(book, self.root / "notebooks" / name)
        page = self._spare_pages.pop() if self._spare_pages else self._new_page()
        try:
            page.set_viewport_size(LAPTOP)
            page.evaluate(_OPEN, f"notebooks/{name}")
            page.get_by_text("| Idle").wait_for(timeout=PATIENCE_MS)
            page.get_by_role("menuitem", name="Run", exact=True).click()
            page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
            done = page.locator(".jp-OutputArea-output", has_text=_LAST_WORDS)
            done.or_(page.locator(ERRORS)).first.wait_for(state="attached", timeout=PATIENCE_MS)
            assert_no_error(page)
            yield page
            assert_no_error(page)
            page.evaluate(_CLOSE_ALL)
            self._spare_pages.append(page)
        finally:
            self.shut_down_kernels(page)
            if page not in self._spare_pages:
                page.close()

    def _new_page(self) -> Page:
        page = self.browser.new_page(viewport=LAPTOP)
        page.goto(f"{self.url}lab/workspaces/{secrets.token_hex(4)}?token={self.token}")
        page.locator(".jp-Launcher").wait_for(timeout=PATIENCE_MS)
        return page

    def close(self) -> None:
        while self._spare_pages:
            self._spare_pages.pop().close()

    def shut_down_kernels(self, page: Page) -> None:
        api, key = f"{self.url}api/sessions", {"Authorization": f"token {self.token}"}
        for session in page.request.get(api, headers=key).json():
            page.request.delete(f"{api}/{session['id']}", headers=key)


@contextmanager
def jupyter_lab(browser: Browser | None = None) -> Iterator[Lab]:
    """Start JupyterLab, and a browser too unless one is given."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        nullcontext(browser) if browser else headless() as browser,
    ):
        home, token = Path(scratch), secrets.token_hex(16)
        for folder in ("notebooks", "data", "figures"):
            shutil.copytree(PROJECT / folder, home / "root" / folder)
        for plugin, values in _SETTINGS.items():
            file = home / "settings" / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
            file.parent.mkdir(parents=True)
            file.write_text(json.dumps(values))
        env = os.environ | {
            "JUPYTER_TOKEN": token,
            "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
            "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
            "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
        }
        command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
        command += ["--ip=127.0.0.1", "--port=0", "--LabApp.extension_manager=readonly"]
        command += ["--expose-app-in-browser"]  # as `jupyterapp`
        with (home / "log").open("w") as log:
            server = subprocess.Popen(command, cwd=home / "root", env=env, stdout=log, stderr=log)
        try:
            with closing(Lab(browser, _address(server, home), token, home / "root")) as lab:
                yield lab
        finally:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(30)
            server.kill()  # it can hang while it shuts down
            server.wait()


def _address(server: subprocess.Popen[bytes], home: Path) -> str:
    """Wait for the server to say where it listens."""
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while server.poll() is None and time.monotonic() < deadline:
        if "is running at" in (home / "log").read_text():
            with suppress(StopIteration, ValueError):  # it may not have written the file yet
                return json.loads(next(home.glob("runtime/jpserver-*.json")).read_text())["url"]
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{(home / 'log').read_text()}")


def assert_no_error(page: Page) -> None:
    errors = page.locator(ERRORS).all_inner_texts()
    assert not errors, errors


def box(element: Locator) -> FloatRect:
    found = element.bounding_box()
    assert found, "the element is not visible"
    return found


def grab(slider: Locator) -> None:
    """Press the mouse on a slider's first handle."""
    slider.locator(".noUi-handle").first.hover()
    slider.page.mouse.down()


def slide(slider: Locator, share: float, steps: int = 1) -> None:
    """Move the mouse to the whole pixel that lies a `share` of the way along a slider."""
    track = box(slider.locator(".noUi-base"))
    slider.page.mouse.move(round(track["x"] + share * track["width"]), track["y"], steps=steps)


def move(panel: Locator, control: Locator, pause: float = 0) -> float:
    """After a `pause`, work a control as a reader would. Returns the seconds to a new picture."""
    image = panel.locator("img.widget-image").first
    control.scroll_into_view_if_needed()
    panel.page.wait_for_timeout(pause * 1000)
    name, before = _label(control), _pixels(image)
    # The page times itself: polling it from here would compete with the kernel for the processor.
    image.evaluate(
        """img => {
            let moved;
            for (const event of ["mousemove", "mouseup", "change"])
                document.addEventListener(event, ({type, buttons}) => {
                    if (buttons || type !== "mousemove") moved ??= performance.now();
                }, {capture: true});
            window.redrawn = new Promise(done => {
                img.addEventListener("load", () => done(performance.now() - moved), {once: true});
                setTimeout(done, 30000, null);
            });
        }"""
    )
    kind = control.get_attribute("class") or ""
    if "widget-slider" in kind:
        track = box(control.locator(".noUi-base"))
        handle = box(control.locator(".noUi-handle").first)
        grab(control)
        slide(control, 0.85 if handle["x"] < track["x"] + track["width"] / 2 else 0.15)
        panel.page.mouse.up()
    elif "widget-dropdown" in kind:
        menu = control.locator("select")
        menu.select_option(index=menu.evaluate("m => (m.selectedIndex + 1) % m.length"))
    elif "widget-checkbox" in kind:
        control.locator("input").click()
    else:
        control.locator("button:not(.mod-active)").first.click()
    milliseconds = panel.page.evaluate("window.redrawn")
    assert milliseconds is not None, f"moving {name!r} drew no new picture"
    assert _pixels(image) != before, f"moving {name!r} left the picture as it was"
    return milliseconds / 1000


def _label(control: Locator) -> str:
    return control.inner_text().strip("\u200b \n").split("\n")[0]


def _pixels(image: Locator) -> str:
    return image.evaluate(
        """async img => {
            await img.decode();
            const canvas = document.createElement("canvas");
            [canvas.width, canvas.height] = [img.naturalWidth, img.naturalHeight];
            canvas.getContext("2d").drawImage(img, 0, 0);
            return canvas.toDataURL();
        }"""
    )


def move_every_control(panel: Locator, pause: float = 0) -> Iterator[tuple[str, float]]:
    """Move each control of a widget once. Yields its label and the seconds to redraw."""
    for control in panel.locator(CONTROLS).filter(visible=True).all():
        yield _label(control), move(panel, control, pause)
        assert_no_error(panel.page)
