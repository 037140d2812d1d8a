"""The book: what fails its build, and the real one in a browser, opened from a folder."""

import re
from pathlib import Path

import ipywidgets as w
import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect

import drmlab
from drmlab.exercises import preamble
from drmlab.widgets._panel import MIME as PANEL
from tools.book import capture, contents, docstrings, links
from tools.book.build import PROJECT, BookError, build
from tools.browser import LAPTOP, PATIENCE_MS, PHONE, box
from tools.notebooks import NOTEBOOKS


def write(root, files):
    """A small project. A notebook is given as its cells, or as the text of its only one."""
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        if name.endswith(".ipynb"):
            cells = [nbformat.v4.new_markdown_cell(content)] if type(content) is str else content
            content = nbformat.writes(nbformat.v4.new_notebook(cells=cells))
        (root / name).write_text(content)
    return root


def test_the_contents_follow_the_names_and_leave_nothing_out(tmp_path):
    files = {
        "README.md": "See [a](docs/a.md).\n\n| [Z](docs/z.md) | listed |",
        "docs/a.md": "# A",
        "docs/z.md": "# Z",
        "data/feeders/README.md": "# Data",
    }
    write(tmp_path, files | {f"notebooks/{n}_a.ipynb": "# A" for n in ("10", "04", "05", "99")})
    parts = {title: [p.stem for p in paths] for title, paths in contents.parts(tmp_path).items()}
    assert parts == {
        "The problem and its algorithms": ["04_a"],
        "The paper's experiments": ["05_a"],
        "Beyond the paper": ["10_a", "99_a"],
    }
    assert [path.stem for path in contents.manual(tmp_path)] == ["z", "a", "README"]


def test_thinning_keeps_every_menu_and_where_each_slider_starts():
    sliders = [w.IntSlider(37, 0, 99), w.FloatSlider(0.35, min=0, max=1, step=0.05)]
    dials = [capture.dial_of(control) for control in [*sliders, w.Dropdown(options=list("abc"))]]
    assert [len(dial.values) for dial in capture.thinned(dials, 10_000)] == [100, 21, 3]
    few = capture.thinned(dials, 100)
    assert [len(dial.values) for dial in few] == [5, 6, 3]
    assert [dial.values[dial.start] for dial in few] == [37, 0.35, "a"]
    assert all(dial.values == sorted(set(dial.values)) for dial in few)


@pytest.mark.parametrize(
    "html, complaint",
    [
        ('<a href="gone.html">', "dead link"),
        ('<a href="../outside.html">', "dead link"),
        ('<a href="other.html#gone">', "missing section"),
        ('<a href="#here">', "missing section"),
        ('<img src="https://example.org/a.png">', "asks the network"),
        ('<link rel="stylesheet" href="//example.org/a.css">', "asks the network"),
    ],
)
def test_a_faulty_address_is_found(tmp_path, html, complaint):
    sound = '<h1 id="here"></h1><a href="#here"></a><a href="https://example.org"></a>'
    write(tmp_path, {"site/index.html": html, "site/other.html": sound, "outside.html": ""})
    (fault,) = links.faults(tmp_path / "site")
    assert fault.startswith("index.html") and complaint in fault


def test_a_docstring_is_read_as_plain_text():
    lines = [
        "At most |S| * 2,",
        "by `solve`.",
        "",
        "gap   How close",
        "      to go.",
        "n, m  Sizes.",
    ]
    docstrings.convert(None, "function", "f", None, None, lines)
    prose, _, *entries = lines
    assert prose == r"At most \|S\| \* 2, by \ ``solve``\ ."
    assert entries == ["``gap``", "    How close to go.", "``n, m``", "    Sizes.", ""]


@pytest.mark.slow
@pytest.mark.parametrize(
    "text, complaints",
    [
        ("### Too deep\n\n[x](gone.md)", ["Non-consecutive header", "gone.md"]),
        ('<a href="gone.html">x</a>', ["dead link: gone.html"]),
    ],
    ids=["warnings", "raw link"],
)
def test_a_warning_or_a_dead_link_fails_the_build(tmp_path, text, complaints):
    project = write(tmp_path, {"README.md": "# Front", "docs/page.md": f"# Page\n\n{text}\n"})
    with pytest.raises(BookError) as failure:
        build(project, tmp_path / "_build")
    assert all(complaint in str(failure.value) for complaint in complaints)


@pytest.mark.slow
def test_a_notebook_saved_with_live_widgets_keeps_them_in_the_book(tmp_path):
    sources = ["from drmlab.widgets import basics, control_room", "basics.lag()"]
    sources += ["control_room.ControlRoom('town')", "control_room.ControlRoom(size=5)"]
    cells = [nbformat.v4.new_markdown_cell("# Run all"), *map(nbformat.v4.new_code_cell, sources)]
    ran = NotebookClient(nbformat.v4.new_notebook(cells=cells), timeout=300).execute()
    assert "widget-view" in str(ran.cells)
    project = write(tmp_path, {"README.md": "# Front", "notebooks/00.ipynb": "To be replaced"})
    nbformat.write(ran, project / "notebooks" / "00.ipynb")
    html = build(project, tmp_path / "_build", most_frames=3)
    chapter = (html / "notebooks" / "00.html").read_text(encoding="utf-8")
    assert chapter.count('<div data-room="') == 2 and chapter.count('class="drm-frames"') == 1


def test_a_draft_runs_what_a_panel_needs_and_no_more():
    needed = ["import math", "def area(r):\n    slow = scale * r\n    return math.pi * slow"]
    needed += ["scale = 2", "radii = []", "for r in (1, 2):\n    radii.append(r)", "radii[0] = 3"]
    others = ["import json", "slow = radii = experiment()", "%timeit area(1)", "print(area(2))"]
    cells = ["\n".join(needed[:2] + others[:2]), *others[2:], *needed[2:]]
    assert preamble.needed(cells, "panel(area, radii)") == needed


@pytest.fixture
def page(browser, site):
    """A page that must raise no error, and may load only the book's own files."""
    faults = []

    def watch(request):
        if not request.url.startswith((site.as_uri(), "data:", "blob:")):
            faults.append(f"asked for {request.url}")

    with browser.new_context(viewport=LAPTOP, offline=True) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.on("request", watch)
        page.on("requestfailed", lambda request: faults.append(f"failed to load {request.url}"))
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        yield page
    assert faults == []


@pytest.fixture
def plain_page(page):
    """The same without MathJax, which takes most of the time that a chapter needs to open."""
    page.route("**/tex-svg-full.js*", lambda route: route.fulfill(body=""))
    return page


def visit(page, file):
    page.goto(file.as_uri())
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")


def pictures_of_each_panel(page, folder):
    """Move every control, which must load another frame. Yields how many pictures were seen."""
    for panel in page.locator(".drm-frames").all():
        image, pictures = panel.locator("img"), set()
        for control in panel.locator("[data-labels]").all():
            before = image.get_attribute("src")
            pictures.add((folder / before).read_bytes())
            move(control)
            expect(image).not_to_have_attribute("src", before)
            page.wait_for_function("i => i.complete", arg=image.element_handle())
            assert image.evaluate("image => image.naturalWidth") > 300
        pictures.add((folder / image.get_attribute("src")).read_bytes())
        yield len(pictures)


def move(control):
    """By keyboard, to one end, or to the other if it is there already."""
    if control.get_attribute("type") == "checkbox":
        control.press("Space")
    else:
        before = control.input_value()
        control.press("End")
        if control.input_value() == before:
            control.press("Home")


def descriptions_of_the_pictures(page):
    """Each must be one of the page's captions."""
    captions = page.locator(".drm-caption").all_text_contents()
    texts = page.locator(".cell_output img").evaluate_all("all => all.map(one => one.alt)")
    assert set(texts) <= set(captions), page.url
    return texts


@pytest.mark.slow
def test_every_page_is_listed_is_typeset_fits_a_phone_and_has_working_pictures(page, site):
    """Opening a page takes longer than any of these checks, so each is opened once."""
    visit(page, site / "index.html")
    entries = page.locator(".bd-docs-nav a.reference").all()
    listed = [entry.get_attribute("href") for entry in entries]
    sources = [path.relative_to(PROJECT) for path in [*NOTEBOOKS, *PROJECT.glob("docs/*.md")]]
    assert {path.with_suffix(".html").as_posix() for path in sources} <= set(listed)
    chapters = [int(Path(name).name[:2]) for name in listed if re.match(r"notebooks/\d", name)]
    assert chapters == list(range(17))

    page.set_viewport_size(PHONE)
    formulas, described, panels = 0, [], []
    for name in ["index.html", *listed[1:]]:
        visit(page, site / name)
        assert page.locator(".math:not(:has(mjx-container))").count() == 0, name
        unknown_or_wrong = "[data-mml-node=merror], [data-mml-node=mtext][fill=red]"
        assert page.locator(unknown_or_wrong).count() == 0, name
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], name
        formulas += page.locator("mjx-container").count()
        if re.match(r"notebooks/\d", name):
            described += descriptions_of_the_pictures(page)
            panels += pictures_of_each_panel(page, site / "notebooks")
    assert formulas > 500
    assert len(set(described)) == len(described) > 80
    stored = sum(path.read_text(encoding="utf-8").count(PANEL) for path in NOTEBOOKS)
    assert len(panels) == stored >= 12 and min(panels) > 1


@pytest.mark.slow
def test_a_chapter_hides_folds_and_downloads(plain_page, site):
    page = plain_page
    visit(page, site / "notebooks" / "02_greedy.html")
    stored = (PROJECT / "notebooks" / "02_greedy.ipynb").read_bytes()
    link = page.get_by_role("link", name="Download this notebook")
    assert (site / "notebooks" / link.get_attribute("href")).read_bytes() == stored
    with page.expect_download() as saved:
        link.click()
    assert saved.value.suggested_filename == "02_greedy.ipynb"
    assert saved.value.path().read_bytes() == stored

    text = page.locator("article").inner_text()
    assert b"The sentence below is computed" in stored
    assert "The sentence below is computed" not in text and "Markdown object" not in text
    assert "This is a still picture" not in text

    fold = page.locator("article details:has(pre)").first
    expect(fold.locator("pre").first).to_be_hidden()
    fold.locator("summary").click()
    expect(fold.locator("pre").first).to_be_visible()


@pytest.mark.slow
def test_the_contents_open_on_a_phone(plain_page, site):
    page = plain_page
    page.set_viewport_size(PHONE)
    visit(page, site / "index.html")
    fonts = "async () => [...await document.fonts.ready].map(f => f.family + ' ' + f.status)"
    assert any(re.search("Awesome.* loaded", font) for font in page.evaluate(fonts))  # the icons
    page.locator(".primary-toggle").filter(visible=True).click()
    page.locator(".bd-docs-nav a[href$='02_greedy.html']").click()
    expect(page).to_have_url(re.compile("02_greedy.html$"), timeout=PATIENCE_MS)


@pytest.mark.slow
def test_search_finds_a_chapter_and_the_reference(page, site):
    page.goto((site / "search.html").as_uri() + "?q=simulate")
    for target in ("07_capacity_failures.html", "drmlab.html?find=simulate#drmlab.simulate"):
        found = page.locator(f"#search-results a[href*='{target}']").first
        expect(found).to_be_visible(timeout=PATIENCE_MS)
    reference = (site / "reference" / "drmlab.html").read_text(encoding="utf-8")
    assert set(drmlab.__all__) <= set(re.findall(r'id="drmlab\.(\w+)"', reference))
    assert drmlab.solve.__doc__.splitlines()[0] in reference


@pytest.mark.slow
@pytest.mark.parametrize("name", ["index.html", "notebooks/03_projection.html"])
def test_an_arrow_can_be_dragged_with_no_kernel(page, site, name):
    visit(page, site / name)
    playground = page.locator(".drm-playground").first
    head, shares = playground.locator(".pg-head").first, playground.locator(".pg-share")
    head.hover()
    start, before = box(head), shares.all_inner_texts()
    page.mouse.down()
    page.mouse.move(start["x"] + 120, start["y"] - 120, steps=4)
    expect(shares).not_to_have_text(before)
    page.mouse.up()
    assert box(head)["x"] > start["x"] + 50


@pytest.mark.slow
@pytest.mark.parametrize("name", ["index.html", "notebooks/07_capacity_failures.html"])
def test_the_town_plays_with_no_kernel(plain_page, site, name):
    visit(plain_page, site / name)
    room = plain_page.locator(".drm-room").first
    room.get_by_label("Time", exact=True).fill("2")  # the minute before the first failure
    expect(room.locator(".pg-locked b")).to_have_count(0)
    room.get_by_role("button", name="Play", exact=True).click()
    expect(room.locator(".pg-locked b").first).to_be_visible(timeout=PATIENCE_MS)
    room.get_by_label("Time", exact=True).press("End")
    expect(room.locator(".pg-scores")).to_contain_text("Hindsight100%", timeout=PATIENCE_MS)
