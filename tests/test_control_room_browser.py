"""The control room as a reader works it: with no kernel, in Firefox, and in JupyterLab."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect
from test_control_room import site

import drmlab
from drmlab.widgets.control_room import ControlRoom
from drmlab.widgets.control_room._town import OFF_TIMES, STORM, TOWN
from drmlab.widgets.playground import Playground
from tools.browser import PHONE, PROJECT, box
from tools.playground import page_of

pytestmark = pytest.mark.slow
expect.set_options(timeout=120_000)


# A frame for each tenth of a second, drawn only when a test asks. Playwright's own clock draws six.
CLOCK = """() => {
    let [now, waiting] = [0, null];
    performance.now = () => now;
    window.requestAnimationFrame = (frame) => ((waiting = frame), 1);
    window.cancelAnimationFrame = () => (waiting = null);
    window.runFor = (seconds) => {
        for (let frames = 10 * seconds; frames > 0 && waiting; frames--) waiting((now += 100));
    };
}"""
TOWN_STORM = {"capacity": STORM, "min_off": OFF_TIMES}
LABELS = {"gra": "GRA", "1dpa": "1DPA", "lock-aware": "lock-aware"}


@pytest.fixture
def opened(blank_page):
    """Opens a room 650 px wide, on a clock that the test moves. An error in the page fails it."""
    errors = []

    def opened(room, **options):
        listeners = {"pageerror": lambda error: errors.append(error)}
        page = blank_page(listeners, **{"viewport": {"width": 666, "height": 700}} | options)
        page.evaluate(CLOCK)
        page.set_content(page_of(room))
        return page

    yield opened
    assert errors == []


@pytest.fixture(scope="module")
def town_runs(town_hindsight):
    runs = {label: drmlab.simulate(TOWN, method, **TOWN_STORM) for method, label in LABELS.items()}
    best = town_hindsight
    assert best.optimal and runs["GRA"].value < 0.95 * best.value < runs["lock-aware"].value
    return runs | {"Hindsight": best}


@pytest.fixture(scope="module")
def town_scores(town_runs):
    shares = {label: run.value / town_runs["Hindsight"].value for label, run in town_runs.items()}
    return [f"{label}{round(100 * share, 1):g}%" for label, share in shares.items()]


def run_for(page, seconds):
    page.evaluate("s => runFor(s)", seconds)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def go_to(page, slot):
    page.get_by_label("Time", exact=True).fill(str(slot))


def switch(page, slot, *places):
    go_to(page, slot)
    for place in places:
        page.locator(".pg-map-0").get_by_label(place).press("Enter")


def play_the_town(page):
    """A whole game, which spares the long locks. Returns the operator's score."""
    two, three = ["Harbour", "Hotel"], ["Harbour", "Hotel", "Town hall"]
    more = ["Bakery", "Sawmill", "School"]
    press(page, "Be the operator")
    for slot, places in {3: two, 5: two, 16: three, 18: more, 26: three + more, 31: three}.items():
        switch(page, slot, *places)
    return final_score(page)


def final_score(page):
    go_to(page, 39)
    assert clock(page) == "39:00"
    return page.locator(".pg-score", has_text="You").text_content()


def news(page):
    return page.locator(".pg-news").inner_text()


def names(page, side, state):
    return page.locator(f".pg-map-{side} .pg-{state} b").all_inner_texts()


def clock(page):
    return page.locator(".pg-clock").inner_text()


def test_the_town_fails_within_three_seconds_is_scored_and_never_moves(opened, town_scores):
    page = opened(ControlRoom("town"))
    size = box(page.locator(".drm-room"))
    assert size["height"] <= 600 and page.evaluate("document.documentElement.scrollWidth") == 666
    assert clock(page) == "0:00" and names(page, 0, "on") == list(TOWN.names)
    page.get_by_role("button", name="Play", exact=True).click()
    run_for(page, 2.5)
    assert "A failure has left 600 kVA" in page.locator(".pg-news").inner_text()
    assert names(page, 0, "locked") == ["Cold store"] and not names(page, 1, "locked")
    assert "locked 11:00" in page.locator(".pg-map-0").inner_text()
    for _ in range(11):
        run_for(page, 2)
        assert box(page.locator(".drm-room")) == size
    assert page.locator(".pg-score").all_text_contents() == town_scores
    page.get_by_text("Replay hindsight").click()
    run_for(page, 2)
    assert clock(page) == "3:00" and page.locator(".pg-who-1").input_value() == "Hindsight."
    assert names(page, 1, "off") and "Cold store" in names(page, 1, "on")


def test_an_operator_who_copies_gra_by_keyboard_gets_its_score(opened, town_scores):
    page, on = opened(ControlRoom("town", second="gra")), [True] * 12
    gra = drmlab.simulate(TOWN, capacity=STORM, min_off=OFF_TIMES).retained
    page.get_by_text("Be the operator").press("Enter")
    for t in range(40):
        assert clock(page) == f"{t}:00"
        for k in (gra[t] != on).nonzero()[0]:
            page.locator(".pg-map-0").get_by_label(TOWN.names[k]).press("Space")
        on = gra[t]
        page.get_by_label("Time").press("ArrowRight")
    yours = town_scores[0].replace("GRA", "You")
    assert page.locator(".pg-score").all_text_contents() == [yours, *town_scores]


def test_an_operator_can_pass_neither_an_overload_nor_a_lock_and_can_go_back(opened):
    page = opened(ControlRoom("town"), viewport=PHONE, has_touch=True, is_mobile=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    scrub, store = page.get_by_label("Time"), page.locator(".pg-map-0").get_by_label("Cold store")
    page.get_by_text("Be the operator").tap()
    scrub.fill("20")
    page.locator(".pg-play").tap(force=True)
    run_for(page, 2)
    assert clock(page) == "3:00" and "72.3 too much" in page.locator(".pg-news").inner_text()
    store.tap()
    scrub.fill("6")
    store.tap(force=True)
    assert clock(page) == "6:00" and names(page, 0, "locked") == ["Cold store"]
    for stop in "15:00", "16:00":  # the lock ends, and then the supply fails
        page.locator(".pg-play").tap()
        run_for(page, 8)
        assert clock(page) == stop
    scrub.fill("3")
    store.tap()
    assert not names(page, 0, "locked") and page.locator(".pg-stuck").count() == 1


def test_events_can_be_injected_and_undone_with_no_kernel(opened):
    page = opened(ControlRoom("town", now=7))
    before = page.locator(".pg-sides").inner_text()
    page.get_by_text("Inject failure").click()
    assert "455 kVA" in news(page) and page.locator(".pg-sides").inner_text() != before
    page.get_by_label("Time").fill("9")
    page.get_by_text("Restore supply").click()
    assert "back at 700" in news(page)
    page.get_by_text("Undo my events").click()
    page.get_by_label("Time").fill("7")
    assert page.locator(".pg-sides").inner_text() == before


def test_with_the_aim_of_paying_least_the_score_is_what_is_paid(opened, town_runs):
    page = opened(ControlRoom("town", objective="min"))
    assert "The score is the compensation paid" in news(page)
    go_to(page, 39)
    least = town_runs["Hindsight"].cost
    assert page.locator(".pg-score").all_text_contents() == [
        f"{label}{math.ceil(100 * run.cost / least) / 100:.2f} × least"
        for label, run in town_runs.items()
    ]
    assert town_runs["GRA"].cost > 1.5 * least


def test_what_is_paid_is_held_against_a_bound_or_else_given_as_it_is(opened):
    room = ControlRoom(site(), objective="min", now=119)
    room._view.wants_hindsight = True
    best, gra = room._run("Hindsight."), room._run("gra")
    for bound, score in [
        (
            best.value + best.cost / 2,
            f"≤ {math.ceil(200 * gra.cost / best.cost) / 100:.2f} × least",
        ),
        (best.value + best.cost + 1, f"paid {gra.cost:.3g}"),
    ]:
        room._view.sent = room._view.sent | {"bound": bound}
        assert opened(room).locator(".pg-share").first.inner_text() == score


def test_beside_hindsight_the_clock_stops_for_the_operator_except_in_a_replay(opened):
    page = opened(ControlRoom("town"))
    play_the_town(page)
    press(page, "Replay hindsight")
    run_for(page, 30)
    assert clock(page) == "39:00"
    press(page, "Start again")
    switch(page, 3, "Harbour", "Hotel")
    press(page, "Play")
    run_for(page, 30)
    assert clock(page) == "5:00" and page.locator(".pg-who-1").input_value() == "Hindsight."


def test_no_button_and_no_step_back_loses_a_game(opened):
    page = opened(ControlRoom("town"))
    score = play_the_town(page)
    press(page, "Be the operator")
    assert clock(page) == "39:00" and "Start again" in news(page) and final_score(page) == score

    page.locator(".pg-who-0").select_option("1dpa")
    press(page, "Be the operator")
    assert clock(page) == "31:00" and final_score(page) == score

    switch(page, 1, "Bakery")
    switch(page, 2, "Bakery")
    assert page.locator(".pg-marks i").count() == 8 and final_score(page) != score
    switch(page, 2, "Bakery")
    switch(page, 1, "Bakery")
    assert page.locator(".pg-marks i").count() == 6 and final_score(page) == score

    page.get_by_role("button", name="Start again").dblclick()
    assert "Until your next move" in news(page) and page.locator(".pg-marks i").count() == 0
    go_to(page, 39)
    assert clock(page) == "3:00"
    press(page, "Bring back")
    assert clock(page) == "39:00" and final_score(page) == score


def test_undoing_events_takes_only_the_switches_made_for_them(opened):
    page = opened(ControlRoom("town"))
    score = play_the_town(page)
    go_to(page, 7)
    press(page, "Inject failure")
    switch(page, 7, "Cold store", "Ice rink", "Dairy", "High Street")
    with_failure = final_score(page)
    press(page, "Undo my events")
    assert "with your switches for them" in news(page) and final_score(page) == score
    press(page, "Bring back")
    assert final_score(page) == with_failure != score


def test_a_lock_shows_the_time_that_was_set(opened):
    page = opened(ControlRoom("town", protection="2 minutes"))
    store = page.locator(".pg-map-0").get_by_label("Cold store")
    states = []
    for slot in range(2, 7):
        go_to(page, slot)
        states.append(store.locator(".pg-state").inner_text())
    assert states == ["lock 2:00", "just cut", "locked 2:00", "locked 1:00", "lock 2:00"]


@pytest.mark.parametrize("customers, slots", [("town", 40), (site(), 120)], ids=["town", "own"])
def test_a_click_on_the_timeline_lands_in_the_slot_under_it(opened, customers, slots):
    page = opened(ControlRoom(customers))
    line, scrub = box(page.locator(".pg-timeline")), page.get_by_label("Time", exact=True)
    for slot in 1, slots // 4, slots - 2:
        for t, pixels in (slot, 1.2), (slot - 1, -1.2):
            page.mouse.click(line["x"] + line["width"] * slot / slots + pixels, line["y"] + 40)
            assert scrub.input_value() == str(t)


def test_with_no_kernel_a_crowd_offers_and_promises_no_hindsight(opened):
    page = opened(ControlRoom(size=700, protection="5 minutes", now=0))
    assert page.locator(".pg-who-1 option").all_text_contents() == ["GRA", "1DPA"]
    assert "needs a running notebook" in page.locator(".pg-ending").inner_text()
    press(page, "Play")
    run_for(page, 0.5)
    assert clock(page) == "0:30"
    go_to(page, 119)
    assert page.locator(".pg-replay").is_hidden()


# Each tile's label and size, the words that it shows, and whether any of them leaves the tile.
TILES = """tiles => tiles.map((tile) => {
    const [frame, range] = [tile.getBoundingClientRect(), new Range()];
    const isCut = [...tile.children].some((line) => {
        range.selectNodeContents(line);
        const { right, bottom, width } = range.getBoundingClientRect();
        return width > 0 && (right > frame.right || bottom > frame.bottom + 1);
    });
    const side = Math.min(frame.width, frame.height);
    return { name: tile.ariaLabel.split(":")[0], words: tile.innerText, side, isCut };
})"""


@pytest.mark.parametrize("file, capacity", [("harbour.csv", 2900), ("ieee33.csv", 4400)])
def test_real_loads_have_whole_names_and_numbers_on_tiles_that_can_be_hit(opened, file, capacity):
    loads = drmlab.read_loads(drmlab.data_path(file), quiet=True)
    page = opened(ControlRoom(drmlab.Instance.from_frame(loads, capacity)))
    for width, slot in (916, 0), (666, 8), (PHONE["width"], 45):
        page.set_viewport_size({"width": width, "height": 700})
        go_to(page, slot)
        tiles = page.locator(".pg-place").evaluate_all(TILES)
        assert len(tiles) == 2 * len(loads)
        for tile in tiles:
            assert tile["words"].startswith(tile["name"]), (width, tile)
            assert not tile["isCut"] and tile["side"] >= 20, (width, tile)


def test_area_follows_kva_and_hovering_or_the_keys_name_a_customer(opened):
    page = opened(ControlRoom("town"))
    tiles = [box(page.locator(".pg-map-0").get_by_label(name)) for name in TOWN.names]
    per_kva = [tile["width"] * tile["height"] for tile in tiles] / TOWN.magnitude
    assert per_kva == pytest.approx(per_kva.mean(), rel=0.01)

    page, crowd = opened(ControlRoom(size=2000)), drmlab.scenario("FUR", 2000)
    best, second = (crowd.value / crowd.magnitude).argsort()[[-1, -2]]
    page.locator(".pg-map-0").hover(position={"x": 1, "y": 1})
    assert page.locator(".pg-readout").inner_text().startswith(f"Customer {best}: ")
    page.locator(".pg-map-0").press("ArrowRight")
    assert page.locator(".pg-readout").inner_text().startswith(f"Customer {second}: ")
    page.get_by_label("Time").fill("119")
    assert "needs a running notebook" in page.locator(".pg-ending").inner_text()
    assert page.get_by_text("Inject failure").is_hidden()


@pytest.mark.parametrize("scale", [1e-4, 1e5])
def test_own_loads_draw_in_the_dark_and_their_names_stay_text(opened, scale):
    page = opened(ControlRoom(site(scale), now=119), color_scheme="dark")
    room = page.locator(".drm-room")
    assert sorted(page.locator(".pg-map-0 b").all_text_contents()) == sorted(site().names)
    assert not any(word in room.inner_html() for word in ("NaN", "Infinity", "undefined"))
    expect(room).to_have_css("background-color", "rgb(21, 24, 29)")


def test_the_playground_and_the_town_work_in_firefox(tmp_path, town_scores):
    firefox = shutil.which("firefox-esr") or shutil.which("firefox")
    tools = PROJECT / "tools" / "javascript"
    if not (firefox and (tools / "node_modules" / "puppeteer-core").exists()):
        reason = "this needs Firefox on PATH, and the packages that `make lint` installs"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    files = tmp_path / "playground.html", tmp_path / "town.html"
    for file, widget in zip(files, [Playground("1dpa tight"), ControlRoom("town")], strict=True):
        file.write_text(page_of(widget), encoding="utf-8")
    node = shutil.which("node", path=Path(sys.executable).parent) or "node"
    command = [node, tools / "firefox.js", firefox, *(file.as_uri() for file in files)]
    seen = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    assert (seen["before"], seen["after"]) == (["100%", "50%"], ["100%", "100%"])
    assert seen["locked"] == ["Cold store"] and seen["scores"] == town_scores
    assert seen["height"] <= 600 and seen["errors"] == []


HELD_BACK = """
import time
from pathlib import Path

import drmlab
from drmlab.widgets import control_room
from drmlab.widgets.control_room import ControlRoom

control_room._HINDSIGHT_SECONDS = 0.5  # among a thousand customers, it takes all that it is given


def patient(inst):
    while Path("wait").exists():
        time.sleep(0.01)
    return drmlab.solve(inst, "gva")


room = ControlRoom(methods=["gra", "1dpa", patient], rate=0, now=0)
room
"""


def test_in_jupyterlab_the_kernel_plays_a_crowd_and_says_what_it_is_doing(lab):
    hold = lab.root / "notebooks" / "wait"
    printer = "print(*(room.controls[name].value for name in ('second', 'now', 'scenario')))"
    with lab.run_cells(HELD_BACK, printer) as page:
        status, load = page.locator(".pg-news"), page.locator(".pg-tally-0 .pg-load")
        expect(load).to_have_text(re.compile(r"^(1,99\d|2,000) kVA"))
        assert box(page.locator(".jp-OutputArea").first)["height"] <= 650
        page.locator(".pg-play").click()
        expect(page.locator(".pg-clock")).not_to_have_text("0:00")
        page.get_by_text("Inject failure").click()
        expect(load).to_have_text(re.compile(r"^1,(29\d|300) kVA"))
        page.get_by_label("Time").fill("100")
        page.get_by_text("Restore supply").click()
        expect(status).to_contain_text("back at 2,000")

        hold.touch()
        page.locator(".pg-who-1").select_option("patient")
        expect(status).to_contain_text("Running patient for 1,000 customers")
        assert page.locator(".pg-map-1 svg").count() == 0  # and not the last method's picture
        hold.unlink()
        expect(page.locator(".pg-map-1 svg")).to_be_visible()

        page.locator(".jp-OutputArea").get_by_text("Settings", exact=True).click()
        words = "households and factories, random values, active power only"
        page.get_by_label("customers", exact=True).select_option(label=words)
        page.get_by_label("Time").fill("119")
        expect(page.locator(".pg-score").last).to_contain_text("Hindsight")
        expect(run_cell(page, 1)).to_contain_text("patient 119 AUM")


def run_cell(page, number):
    """Returns the cell's output."""
    cell = page.locator(".jp-CodeCell").nth(number)
    cell.locator(".cm-content").click()
    page.keyboard.press("Control+Enter")
    return cell.locator(".jp-OutputArea")


def test_in_jupyterlab_a_game_outlasts_the_settings_and_a_restart_is_explained(lab):
    rooms = 'ControlRoom("town")', "ControlRoom(size=5, now=0)"
    with lab.run_cells("from drmlab.widgets.control_room import ControlRoom", *rooms) as page:
        town, few = (page.locator(".jp-CodeCell").nth(number) for number in (1, 2))
        score = play_the_town(town)
        town.get_by_text("Settings", exact=True).click()
        town.get_by_label("aim", exact=True).select_option(label="pay the least compensation")
        expect(town.locator(".pg-score", has_text="You")).to_contain_text("× least")
        town.get_by_label("aim", exact=True).select_option(label="keep the most value")
        expect(town.locator(".pg-score", has_text="You")).to_have_text(score)

        press(few, "Be the operator")
        switch(few, 0, "Customer 2")
        few.get_by_text("Settings", exact=True).click()
        customers = few.get_by_label("customers", exact=True)
        first = customers.input_value()
        customers.select_option(label="households, random values, active power only")
        expect(few.locator(".pg-news")).to_contain_text("Your game is kept")
        assert not names(few, 0, "locked")
        customers.select_option(first)
        expect(few.locator(".pg-map-0 .pg-locked b")).to_have_text("No. 2")

        page.get_by_role("menuitem", name="Kernel", exact=True).click()
        page.locator(".lm-Menu [data-command='kernelmenu:restart']").click()
        page.locator(".jp-Dialog .jp-mod-accept").click()
        for room in town, few:
            expect(room.locator(".pg-news")).to_contain_text("restarted. Run this cell again")
        assert final_score(town) == score and few.get_by_text("Inject failure").is_hidden()
