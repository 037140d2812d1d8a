"""Every notebook in a real JupyterLab: it runs, its mathematics renders and its controls work."""

import pytest
from playwright.sync_api import expect

from tools import browser
from tools.notebooks import NOTEBOOKS, PLACEHOLDER


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_in_jupyterlab(lab, path):
    widgets = path.read_text(encoding="utf-8").count(PLACEHOLDER)
    with lab.run(path.name) as page:
        expect(page.locator(".drm-panel")).to_have_count(widgets, timeout=30_000)
        assert len(list(browser.move_every_control(page))) >= widgets
        assert page.locator("mjx-merror").all_inner_texts() == []
