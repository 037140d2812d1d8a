"""The control room in Python, and its JavaScript's runs held to `simulate` and `schedule`."""

import json
import sys
from base64 import b64decode

import numpy as np
import pytest
from thorough import THOROUGH

import drmlab
from drmlab.widgets import _display
from drmlab.widgets.control_room import ControlRoom, _describe, _packed
from drmlab.widgets.control_room._settings import World
from drmlab.widgets.control_room._town import OFF_TIMES, STORM, TOWN


@pytest.fixture(autouse=True)
def patient_solves(monkeypatch):
    """A room cuts a solve short after 0.1 s, so on a busy machine two equal rooms could differ."""
    monkeypatch.setattr("drmlab.widgets.control_room._SOLVE_SECONDS", 60)


def sent(room, name):
    """The run that the browser was sent: slots x customers."""
    scene = room.scene()
    assert scene["sent"]["events"] == scene["events"] and not scene["waiting"]
    shape = len(scene["world"]["supply"]), len(scene["world"]["places"])
    bits = np.unpackbits(np.frombuffer(b64decode(scene["sent"]["runs"][name]), np.uint8))
    return bits[: np.prod(shape)].reshape(shape).astype(bool)


def trace_of(room):
    return room._world.capacities(room.scene()["events"])


def test_the_released_defaults_stand_and_the_town_opens_at_time_zero():
    values = {name: control.value for name, control in ControlRoom().controls.items()}
    assert values == {
        "scenario": "FUR", "size": 1000, "seed": 0, "first": "gra", "second": "1dpa",
        "objective": "max", "protection": "2 minutes", "rate": 18, "depth": (5, 35), "now": 60,
    }  # fmt: skip
    assert ControlRoom("town").scene()["now"] == 0


@pytest.mark.slow
def test_the_room_shows_what_simulate_gives():
    room = ControlRoom(seed=2, second="gva", objective="min", now=10)
    room.inject_failure()
    room.controls["now"].value = 40
    room.restore_supply()
    trace, drawn = trace_of(room), drmlab.failure_trace(120, 2, mean_gap=200 / 15)
    assert trace[:10].tolist() == drawn[:10].tolist() and trace[-1] == drawn.iloc[-1]
    assert trace[10] == pytest.approx(0.65 * drawn[10]) and trace[40] == 2000 > drawn[40]
    inst = drmlab.scenario("FUR", 1000, 2)
    for method in "gra", "gva":
        run = drmlab.simulate(inst, method, "min", capacity=trace, min_off=8)
        assert np.array_equal(sent(room, method), run.retained)


@pytest.mark.slow
def test_two_rooms_share_nothing_and_the_picture_follows_the_controls():
    one, other = ControlRoom(size=700), ControlRoom(size=700)
    before = one.png()
    one.inject_failure()
    assert one.png() != before == other.png()
    other.controls["now"].value += 1
    assert other.png() != before
    one._view.events = []
    assert one.png() == before


def test_errors_are_shown(monkeypatch):
    for settings, words in [
        ({"sise": 5}, "no control is named 'sise'"),
        ({"size": 300}, "size cannot be 300; the choices are 5, 10, .* 200, 500, .* 2000$"),
        ({"scenario": "FUX"}, "scenario cannot be 'FUX'; .*'FUR'"),
        ({"objective": None}, "objective cannot be None; .* 'max', 'min'$"),
        ({"protection": 120}, "protection cannot be 120; .* 'none', '1 minute'"),
        ({"instance": "town", "protection": "long"}, "each place's own"),
        ({"seed": 21}, "seed cannot be 21; .* from 0 to 20$"),
        ({"rate": 2.5}, "rate cannot be 2.5; .*whole numbers from 0 to 60$"),
        ({"depth": (1, 35)}, "depth cannot be .*pairs .* from 5 to 100$"),
        ({"depth": (50, 20)}, "rising pairs"),
        ({"depth": 20}, "rising pairs"),
        ({"instance": "town", "now": 40}, "now cannot be 40; .* from 0 to 39$"),
        ({"second": "grab"}, "unknown method 'grab'.*1dpa"),
        ({"methods": []}, "empty"),
        ({"instance": drmlab.scenario("FUR", 5, capacity=0)}, "capacity above 0"),
    ]:
        with pytest.raises(ValueError, match=words):
            ControlRoom(**settings)
    with pytest.raises(TypeError, match="'town' or .*from_frame"):
        ControlRoom(drmlab.read_loads(drmlab.data_path("harbour.csv"), quiet=True))

    def everyone(inst):
        return np.ones(len(inst), dtype=bool)

    room = ControlRoom("town", second=everyone)
    assert "in slot 3" in room.scene()["trouble"] and sys.last_value.instance.capacity == 600
    room.controls["second"].value = "1dpa"
    assert not room.scene()["trouble"] and sent(room, "1dpa").any()


def site(scale=1.0):
    """A cheap must-run load, one that draws nothing, one with no P, and one that leads."""
    p, q = scale * np.array([[6, 0, 0, 3, 2], [0, 0, 2, -2, 1]])
    names = ["ward", "spare", "coil", "<b>$bank$</b></script>", "mill"]
    must_run = [True, False, False, False, False]
    return drmlab.Instance(p, q, [0.1, 1, 2, 9, 5], 12 * scale, names, must_run)


@pytest.mark.parametrize("scale", [1e-4, 1, 1e5])
def test_own_loads_of_any_size_keep_their_must_run_load(scale):
    room = ControlRoom(site(scale), rate=0, depth=(5, 90), now=3)
    room.inject_failure()
    assert "size" not in room.controls
    assert trace_of(room)[:5] == pytest.approx(scale * np.array([12, 12, 12, 6, 6]))
    for method in "gra", "1dpa":
        run = drmlab.simulate(site(scale), method, capacity=trace_of(room), min_off=8)
        assert np.array_equal(sent(room, method), run.retained)
        assert run.retained[:, 0].all() and not run.retained[-1].all()


def test_the_room_takes_variants_functions_and_policies():
    one, two = (lambda inst: [0]), (lambda inst, state: [0] * (state.slot < 5 and len(inst) > 0))
    room = ControlRoom(methods=[one, "gda skip", "lock-aware"], second=two, size=5)
    assert [name for name, _ in room.controls["first"].options] == [
        "lambda", "GDA skip", "lock-aware", "lambda_2",
    ]  # fmt: skip
    assert [sent(room, name).sum() for name in ("lambda", "lambda_2")] == [120, 5]
    room.controls["first"].value = "gda skip"
    assert sent(room, "gda skip").all()
    room._view.pair = ["lock-aware", "lambda"]  # as the browser's menus do
    assert (room.controls["first"].value, room.controls["second"].value) == ("lock-aware", "lambda")
    assert ControlRoom(first="GRA skip", size=5).scene()["pair"] == ["gra skip", "1dpa"]


@pytest.mark.slow
def test_a_hindsight_that_is_not_proven_comes_with_its_bound():
    room = ControlRoom(protection="5 minutes")
    room._view.wants_hindsight = True
    value = drmlab.scenario("FUR", 1000).value
    kept = {name: (sent(room, name) @ value).sum() for name in ("gra", "Hindsight.")}
    assert kept["gra"] < kept["Hindsight."] < room.scene()["sent"]["bound"] < 1.05 * kept["gra"]


def test_the_still_shows_the_maps_when_the_supply_first_returns(displayed):
    def words(room):
        figure = room._still()
        maps = [[text.get_text() for text in ax.texts] for ax in figure.axes[:2]]
        return figure.axes[0].get_title("left"), *maps

    room = ControlRoom("town")
    title, gra, aware = words(room)
    assert title == "GRA serves 583 kVA at 5:00"
    assert [text.split("\n")[0] for text in gra] == list(TOWN.names)
    assert gra[-1].endswith("90 kVA\nlocked 10:00") and aware[-1].endswith("\nlock 11:00")
    boxes = [path.get_extents() for path in room._still().axes[0].collections[0].get_paths()]
    shares = TOWN.magnitude / TOWN.magnitude.sum()
    assert [box.width * box.height / 100**2 for box in boxes] == pytest.approx(shares)
    saved = b64decode(displayed(room)[1]["image/png"])
    assert saved == _display._captioned(room._still()._repr_png_())
    for now, state in (3, "just cut"), (14, "locked 1:00"), (15, "lock 11:00"):
        room.controls["now"].value = now
        assert words(room)[1][-1].endswith(state)


def test_the_town_runs_alike_for_both_aims_as_the_browser_assumes():
    for method in "gra", "1dpa", "lock-aware":
        rooms = [ControlRoom("town", first=method, objective=aim, now=7) for aim in ("max", "min")]
        for room in rooms:
            room.inject_failure()
        assert np.array_equal(*(sent(room, method) for room in rooms))


def test_a_request_for_hindsight_lasts_until_the_storm_changes():
    room = ControlRoom(size=5)
    for change in room.inject_failure, lambda: setattr(room.controls["rate"], "value", 3):
        room._view.wants_hindsight = True
        assert sent(room, "Hindsight.").all() and room.scene()["wants_hindsight"]
        change()
        assert not room.scene()["wants_hindsight"]
        assert list(room.scene()["sent"]["runs"]) == ["gra", "1dpa"]


def worlds():
    """The town under the reader's events and other locks, and small random towns."""
    rng = np.random.default_rng(0)
    for case in range(24):
        events = [[int(rng.integers(40)), bool(rng.random() < 0.6)] for _ in range(case % 5)]
        if case < 12:
            locks = OFF_TIMES if case < 9 else np.full(12, 5 * (case - 9))
            yield World(TOWN, STORM, locks, 0.35, 60), events
            continue
        p, q = rng.uniform(-1 if case % 2 else 0, 9, (2, 6))
        inst = drmlab.Instance(p, abs(q), rng.uniform(1, 9, 6), 40)
        supply = drmlab.failure_trace(150 if case % 3 else 40, case, capacity=40, mean_gap=6)
        yield World(inst, supply.to_numpy(), rng.integers(0, 5, 6), 0.35, 15), events


RUNS = """async ([script, cases]) => {
    const url = URL.createObjectURL(new Blob([script], {type: "text/javascript"}));
    const { Storm } = await import(url);
    return JSON.stringify(JSON.parse(cases).map(([world, events, runs, names]) => {
        const storm = new Storm(world, events, {events, runs, bound: null}, {switches: []});
        return [storm.trace, Object.fromEntries(names.map((name) => [name, storm.run(name)]))];
    }));
}"""


def in_the_browser(browser, cases):
    with browser.new_page() as page:
        return json.loads(page.evaluate(RUNS, [_display.script("room"), json.dumps(cases)]))


@pytest.mark.slow
def test_the_browser_runs_as_simulate_does(browser):
    names, cases, expected = ["gra", "1dpa", "lock-aware"], [], []
    for world, events in worlds():
        storm = {"capacity": world.capacities(events), "min_off": world.min_off}
        runs = {name: drmlab.simulate(world.customers, name, gap=0, **storm) for name in names}
        runs["gva"] = drmlab.simulate(world.customers, "gva", **storm)
        described = _describe(world, {name: name for name in names}, "max")
        for method in described["methods"]:
            method["inBrowser"] = True
        cases.append([described, events, {"gva": _packed(runs["gva"])}, list(runs)])
        expected.append((storm["capacity"], runs))

    answers = in_the_browser(browser, cases)
    for case, ((trace, found), (capacity, runs)) in enumerate(zip(answers, expected, strict=True)):
        assert trace == capacity.tolist()
        for name, run in runs.items():
            assert [slot["on"] for slot in found[name]] == run.retained.tolist(), (case, name)
            assert [slot["free"] for slot in found[name]] == (~run.locked).tolist()
            assert found[name][-1]["kept"] == pytest.approx(run.value)
            assert found[name][-1]["paid"] == pytest.approx(run.cost)


@pytest.mark.slow
def test_the_browsers_hindsight_is_the_optimum_that_schedule_proves(browser, town_hindsight):
    chosen = [(world, events) for world, events in worlds() if len(world.supply) == 40]
    if not THOROUGH:
        del chosen[1:9]  # CBC takes seconds over each storm in the town, so keep the first
    chosen.append((World(site(), np.array([12, 7, 12, 6, 12.0]), np.arange(5), 0.3, 15), []))
    cases = [[_describe(world, {}, "max"), events, {}, ["Hindsight."]] for world, events in chosen]
    solved = 0
    for (world, _), (trace, found) in zip(chosen, in_the_browser(browser, cases), strict=True):
        if (slots := found["Hindsight."]) is None:
            assert world.min_off.all()  # twelve locks have too many states
            continue
        if world.min_off is OFF_TIMES and np.array_equal(trace, STORM):
            best = town_hindsight
        else:
            storm = {"capacity": trace, "min_off": world.min_off}
            best = drmlab.schedule(world.customers, time_limit=200, **storm)
        assert best.optimal and slots[-1]["kept"] == pytest.approx(best.value, rel=2e-6)
        assert all(slot["fits"] for slot in slots)
        solved += 1
    assert solved == (15 if THOROUGH else 7)
