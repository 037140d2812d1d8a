"""The workbench of notebook 08: its state, and an upload in a real browser."""

import inspect
import io
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import drmlab
from drmlab.widgets._corrections import Corrections
from drmlab.widgets.loads import Workbench

TABLE = "Name;P;Q;Bid\n<b>mill</b>;4;3;9\n=1+1;4;3;1\n<img src=x>;1;0;2\n<img src=x>;1;0;2\n"
START = """import drmlab
from drmlab.widgets.loads import Workbench
Workbench(drmlab.data_path("harbour.csv"))"""
SLIDERS = """import ipywidgets as w
from drmlab.plots.style import canvas
from drmlab.widgets._panel import Panel

def draw(rating, bid):
    drawn.value = f"drawn: {rating:g} {bid}"
    return canvas(size=(1, 1), margins=(0, 0, 0, 0))[0]

drawn, rating = w.HTML(), w.FloatSlider(3000, max=5000, step=10, readout_format=",.0f")
display(Panel(draw, rating=rating, bid=w.SelectionSlider(options=range(10, 29))), drawn)"""


@pytest.fixture(autouse=True)
def no_earlier_workbench(monkeypatch):
    monkeypatch.setattr(Workbench, "_last_used", "")


@pytest.mark.slow
def test_workbenches_are_independent_and_follow_their_controls():
    harbour = Workbench(drmlab.data_path("harbour.csv"))
    tiny = Workbench(io.BytesIO(b"P,cost\n4,9\n"), unit="W", power_factor=0.8, value_column="")
    harbour.controls["capacity"].value = 1500
    assert (len(harbour.instance), harbour.instance.capacity) == (24, 1500)
    assert (tiny.instance.capacity, *tiny.instance.value) == pytest.approx((0.7 * 0.005, 0.004))


def test_a_table_that_cannot_be_read_gives_no_instance():
    with pytest.raises(ValueError, match="no clear unit"):
        _ = Workbench(io.BytesIO(TABLE.encode())).instance


VITAL = "name,kW,kvar,critical,<b>tier</b> priority\nclinic,80,60,yes,1\nshop,8,6,no,2\n"


def test_must_run_loads_fit_at_first_and_a_shortfall_is_shown():
    bench = Workbench(io.BytesIO(VITAL.encode()), priority={1: 1, 2: 50})
    assert (bench.instance.capacity, *bench.instance.value) == pytest.approx((100, 80, 400))
    assert bench._solution.retained.tolist() == [True, False]
    bench.controls["capacity"].value = 75
    assert "25 kVA" in bench._message.value and bench._solution is None


ODD = "name,Draw (kW),Zug (kW),kvar\nmill,40,4,3\nshop,30,3,1\n"


def test_the_menus_hold_the_files_headings_and_messages_use_the_forms_words():
    bench = Workbench(io.BytesIO(ODD.encode()))
    menu = bench._corrections._fields["p_column"]
    assert [label for label, _ in menu.options][2:6] == ["name", "Draw (kW)", "Zug (kW)", "kvar"]
    assert "under “active power”" in bench._message.value and "--" not in bench._message.value
    menu.value = "Zug (kW)"
    assert bench.instance.p.tolist() == [4, 3] and menu.value == "Zug (kW)"
    both = Workbench(io.BytesIO(ODD.encode()), p_column=["Draw (kW)", "Zug (kW)"], ignore="name")
    assert both.instance.p.tolist() == [44, 33]


def test_the_form_has_every_option_of_read_loads():
    options = set(inspect.signature(drmlab.read_loads).parameters)
    fields = Corrections({}, print)._fields
    assert options - set(fields) == {"source", "bus_column", "with_bus", "quiet"}


def test_the_menu_takes_variants_and_functions():
    def only_the_first(inst):
        return [0]

    bench = Workbench(drmlab.data_path("harbour.csv"), methods=["gra skip", only_the_first])
    assert bench._solution.method == "gra skip"
    bench.controls["method"].value = "only_the_first"
    assert bench._solution.retained.nonzero()[0].tolist() == [0]


MARKED = "name,kW,kvar,Keep on\nclinic,320,240,yes\nmill,480,360,no\nshop,340,255,no\n"


def test_a_capacity_that_was_set_outlives_corrections_errors_and_uploads():
    bench = Workbench(io.StringIO(MARKED))
    fields = bench._corrections._fields
    bench.controls["capacity"].value = 800
    for name, entry in [("must_run_column", "Keep on"), ("unit", "?"), ("unit", "W"), ("unit", "")]:
        fields[name].value = entry
        assert bench.controls["capacity"].value == 800
    bench._uploaded("other.csv", len(VITAL), VITAL.encode())
    assert (bench.title, bench.instance.capacity) == ("other.csv", 800)
    assert "cleared: &#x27;Keep on&#x27; under “must run”" in bench._news.value


def test_a_capacity_that_was_not_set_follows_the_table_and_is_saved_with_a_warning(tmp_path):
    bench = Workbench(io.StringIO(MARKED))
    bench.controls["capacity"].value *= 1 + 1e-15  # as the browser sends it back
    bench._corrections._fields["unit"].value = "W"
    assert bench.instance.capacity == pytest.approx(0.7 * 1.425, abs=1e-3)
    bench._target.value = str(tmp_path / "list.csv")
    bench._save(None)
    assert "drm-warning" in bench._saved.value and "have not set" in bench._saved.value


def test_a_new_workbench_says_what_was_entered_in_the_last():
    first = Workbench(io.StringIO(MARKED))
    first._uploaded("mine.csv", len(ODD), ODD.encode())
    first.controls["capacity"].value = 0.5
    first._corrections._fields["p_column"].value = "Zug (kW)"
    news = Workbench(io.StringIO(MARKED))._news.value
    assert first._news.value == "" and "mine.csv, a capacity of 0.5 kVA, &#x27;Zug (kW)" in news


@pytest.mark.parametrize(
    ("table", "options", "kw"),
    [
        ("A,B,A+B\n1,2,50", {"p_column": ["A", "B"], "unit": "kW"}, [3]),
        ("4,7", {"header": ["Load, kW", "note"]}, [4]),
        ("kW\n1\n2\n3", {"total_rows": np.array([2, 4])}, [2]),
        ("kW\n1\n2\n3", {"total_rows": iter([2, 4])}, [2]),
    ],
)
def test_options_reach_the_reader_as_they_were_given(table, options, kw):
    assert Workbench(io.StringIO(table), power_factor=1, **options).instance.p.tolist() == kw


def test_a_stream_that_cannot_be_rewound_can_be_corrected():
    bench = Workbench(SimpleNamespace(read=io.BytesIO(ODD.encode()).read))
    bench._corrections._fields["p_column"].value = "Zug (kW)"
    assert bench.instance.p.tolist() == [4, 3]


def test_the_form_takes_a_decimal_comma_unless_it_may_group_thousands():
    form = Corrections({}, lambda _: None)
    form._fields["power_factor"].value, form._fields["base_mva"].value = "0,950", "2,5"
    assert form.options() == {"power_factor": 0.95, "base_mva": 2.5}
    form._fields["base_mva"].value = "1,000"
    with pytest.raises(ValueError, match="not '1,000'"):
        form.options()


def test_the_picture_shows_who_must_run():
    figure = Workbench(io.StringIO(MARKED), must_run_column="Keep on").snapshot()
    (band,) = [line for line in figure.axes[0].lines if line.get_label() == "must run"]
    assert band.get_xydata().tolist() == [[0, 0], [320, 240]]
    assert "Must run, largest first:\nclinic\n\nCurtailed" in figure.texts[-1].get_text()


@pytest.mark.slow
def test_upload_correct_and_save(lab, tmp_path):
    from playwright.sync_api import expect

    def upload(name, text):
        with page.expect_file_chooser() as chooser:
            panel.get_by_role("button", name="Upload a table").click()
        (tmp_path / name).write_bytes(text.encode("utf-16"))
        chooser.value.set_files(tmp_path / name)

    def shows(selector, text):
        expect(panel.locator(selector).first).to_contain_text(text, timeout=30_000)

    def type_into(box, text):
        box.click()
        page.keyboard.press("Control+a")
        page.keyboard.insert_text(text)

    with lab.run_cells(START, SLIDERS) as page:
        panel, sliders = page.locator(".drm-panel").first, page.locator(".drm-panel").nth(1)
        capacity = panel.locator(".widget-readout")
        picture, save = panel.locator("img.widget-image"), panel.get_by_text("Save the list")
        shows(".drm-totals", "harbour.csv: 24 loads")
        expect(panel.locator(".drm-notes")).to_be_hidden()

        upload("large.csv", "0" * 5_500_000)
        shows(".drm-error", "large.csv, of 11.0 MB, could not be uploaded")
        upload("mine.csv", TABLE)
        shows(".drm-error", "mine.csv: column 'P' has no clear unit")
        expect(picture).to_be_hidden()

        panel.get_by_text("Correct how the table is read").click()
        unit = panel.get_by_label("unit of power", exact=True)
        unit.fill("MW")
        unit.press("Enter")
        shows(".drm-totals", "mine.csv: 4 loads, 10000 kW and 6000 kvar")
        shows(".drm-notes", "names repeat: '<img src=x>'")
        expect(picture).to_be_visible()
        shows(".widget-readout", "8163")

        save.click()
        shows(":text('Saved')", "curtailment.xlsx")
        saved = pd.read_excel(lab.root / "notebooks" / "curtailment.xlsx", engine="openpyxl")
        assert saved["name"].tolist()[:2] == ["<b>mill</b>", "=1+1"]
        assert saved["status"].tolist() == ["kept", "curtailed", "kept", "kept"]
        save.click()
        shows(".drm-error", "already exists")

        upload("mine.csv", "kW;kvar\n4;3\n")  # the last table's MW must not apply
        shows(".drm-totals", "mine.csv: 1 load, 4 kW and 3 kvar")
        shows(".drm-warning", "were cleared: 'MW' under “unit of power”")
        expect(panel.locator(".drm-error")).to_have_count(0)
        expect(panel.locator(".drm-totals .drm-warning")).to_have_count(0)

        upload("vital.csv", VITAL)
        shows(".drm-warning", "column '<b>tier</b> priority' was not used")
        shows(".drm-notes", "Loads that must run: 'clinic'")
        priority = panel.get_by_label("weight of each priority", exact=True)
        priority.fill("1=must,2=1")
        priority.press("Enter")
        expect(panel.locator(".drm-warning")).to_have_count(0, timeout=30_000)

        upload("odd.csv", ODD)
        panel.get_by_label("active power", exact=True).select_option(label="Zug (kW)")
        shows(".drm-totals", "odd.csv: 2 loads, 7 kW")

        # The capacity first, past the slider's end and between its steps, and then the table.
        type_into(capacity, "1 200,5")
        page.keyboard.press("Enter")
        shows(".widget-readout", "1200.5")
        upload("marked.csv", MARKED)
        shows(".drm-totals .drm-warning", "column 'Keep on' was not used")
        panel.get_by_label("must run", exact=True).select_option(label="Keep on")
        shows(".drm-notes", "Loads that must run: 'clinic'")
        expect(capacity).to_have_text("1200.5")

        # A slow click on the button, straight after typing.
        panel.get_by_label("save as").fill("list.csv")
        type_into(capacity, "900.25")
        save.click(delay=500)
        shows(":text('Saved')", "for marked.csv at a capacity of 900.25 kVA. It draws 825 kVA")
        saved = pd.read_csv(lab.root / "notebooks" / "list.csv")
        assert saved["status"].tolist() == ["kept", "curtailed", "kept"]
        assert set(saved["capacity_kva"]) == {900.25}

        # The boxes of any other panel, one of them beside a slider of options.
        rating, bid = sliders.locator(".widget-readout").all()
        for box, text, shown, note in [
            (rating, "2,500", "2,500", "was read as 2500"),
            (rating, "1 200", "1,200", None),
            (rating, "2 MVA", "1,200", "is not a number"),
            (bid, "17", "17", None),
            (bid, "99", "28", "went to the nearest value, 28"),
        ]:
            type_into(box, text)
            page.keyboard.press("Enter")
            if note:
                expect(sliders.locator(".drm-typed")).to_contain_text(note, timeout=30_000)
            expect(box).to_have_text(shown, timeout=30_000)
            expect(sliders.locator(".drm-typed")).to_have_count(int(bool(note)))
        expect(page.get_by_text("drawn: 1200 28")).to_be_visible()
        expect(panel.get_by_text("Saved list.csv")).to_be_visible()
