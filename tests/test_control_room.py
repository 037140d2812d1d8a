"""The control room, in Python and in a real JupyterLab."""

import io
import re

import numpy as np
import pytest
from PIL import Image

import drmlab
from drmlab.widgets.control_room import ControlRoom


def reading(status):
    """Seconds, capacity, and the two methods' loads."""
    return [int(number) for number in re.findall(r"\d+", status)]


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def test_the_room_shows_what_simulate_gives():
    room = ControlRoom(seed=2, second="gva", objective="min", now=10)
    room.inject_failure()
    for now in (90, 40):
        room.controls["now"].value = now
    room.restore_supply()
    room.controls["now"].value = 119
    scene = room._scene()
    trace = [slot.instance.capacity for slot in scene.histories[0]]
    drawn = drmlab.failure_trace(120, 2, mean_gap=200 / 15)
    assert trace[:10] == drawn[:10].tolist() and trace[-1] == drawn.iloc[-1]
    assert trace[10] == pytest.approx(0.65 * drawn[10]) and trace[40] == 2000 > drawn[40]
    inst = drmlab.scenario("FUR", 1000, 2)
    for method, past in zip(("gra", "gva"), scene.histories, strict=True):
        run = drmlab.simulate(inst, method, "min", capacity=trace, min_off=8)
        assert np.array_equal([slot.kept for slot in past], run.retained)


def test_two_rooms_share_nothing_and_events_can_be_undone():
    one, other = ControlRoom(), ControlRoom()
    before = one._image.value
    one.inject_failure()
    assert one._image.value != before
    assert reading(one._status.value)[2] < reading(other._status.value)[2]
    other.controls["now"].value += 1
    other.controls["now"].value -= 1
    assert other._image.value == before
    one.children[1].children[-1].click()
    assert one._image.value == before


def test_a_frame_equals_a_fresh_drawing():
    room = ControlRoom(scenario="AUM", size=20, now=119)
    room.controls["now"].value, room.controls["size"].value = 30, 200
    differs = np.abs(pixels(room._image.value) - pixels(room.snapshot()._repr_png_())).max(axis=2)
    assert (differs > 60).mean() < 0.005  # only where an axis line lies over a moving part


def test_errors_are_shown(monkeypatch):
    with pytest.raises(ValueError, match="no control is named 'sise'"):
        ControlRoom(sise=5)
    with pytest.raises(ValueError, match="size cannot be 7"):
        ControlRoom(size=7)
    room = ControlRoom(size=5)

    def broken(*_, **__):
        raise RuntimeError("<no solver>")

    monkeypatch.setattr("drmlab.solvers.solve", broken)
    room.controls["seed"].value = 1
    assert "drm-error" in room._status.value and "&lt;no solver&gt;" in room._status.value


def test_play_inject_a_failure_and_see_the_load_drop(lab):
    from playwright.sync_api import expect

    from tools.browser import PATIENCE_MS

    with lab.run("07_capacity_failures.ipynb") as page:
        room = page.locator(".drm-panel").first
        status, image = room.get_by_text("the capacity is"), room.locator("img.widget-image")
        play = room.locator(".widget-play button").first

        def until(text):
            """Wait for a state, never for a time."""
            expect(status).to_contain_text(text, timeout=PATIENCE_MS)
            return reading(status.inner_text())

        until("At 900 s")
        rate = room.locator(".widget-slider", has_text="events an hour").locator(".widget-readout")
        rate.fill("0")  # so that only our own events happen, however far the clock runs
        rate.press("Enter")
        full = until("capacity is 2000")
        image.evaluate("img => img.dataset.same = 'yes'")
        picture = image.get_attribute("src")

        play.click()
        until(re.compile(r"At (?!900 )"))
        room.get_by_role("button", name="Inject failure").click()
        failed = until("capacity is 1300")
        assert failed[0] > 900
        assert 0 < failed[2] <= 1300 < full[2] and 0 < failed[3] <= 1300 < full[3]
        room.get_by_role("button", name="Restore supply").click()
        until("capacity is 2000")
        expect(image).not_to_have_attribute("src", picture, timeout=PATIENCE_MS)
        expect(image).to_have_attribute("data-same", "yes")  # never replaced, so never blank
