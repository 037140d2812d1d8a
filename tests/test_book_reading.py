"""Using the built book: search, Back, a phone, downloads, slides, and a student's copy."""

import re
import shutil
import zipfile
from html import unescape

import nbformat
import pytest
from playwright.sync_api import expect
from test_book import move, page, plain_page, visit  # noqa: F401 (fixtures)

from drmlab.exercises.solutions import SOLUTION
from tools import claims
from tools.book.build import PROJECT, build
from tools.browser import PATIENCE_MS, PHONE, box

# ruff: noqa: F811
pytestmark = pytest.mark.slow
LONG = {"timeout": PATIENCE_MS}


def search(page, site, query):
    page.goto(f"{(site / 'search.html').as_uri()}?q={query}")
    return page.locator("#search-results a")


@pytest.mark.parametrize(
    "query, place",
    [
        ("Theorem 2", "03_projection.html.*#theorem-2$"),
        ("Fig. 6", "05_empirical_ratios.html.*#do-figs"),
        ("critical payment", "13_honest_bids.html.*#."),
    ],
)
def test_search_lands_on_the_section_with_its_words_marked(page, site, query, place):
    first = search(page, site, query).first
    expect(first).to_have_attribute("href", re.compile(place))
    assert not re.search(r"\\\(|\\frac|Skip to|Download this", page.inner_text("#search-results"))
    first.click()
    mark = page.locator("article mark").first
    expect(mark).to_be_in_viewport(**LONG)
    assert mark.inner_text().lower().startswith(query[:3].lower())
    assert page.evaluate("scrollY") > 500


def test_a_query_stays_text_and_may_find_nothing(plain_page, site):
    expect(search(plain_page, site, "<b>(qqq*")).to_have_count(0)
    expect(plain_page.locator("#search-summary")).to_have_text('Sections with "<b>(qqq*": none.')


def test_after_back_a_panel_shows_what_its_controls_say(plain_page, site):
    visit(page := plain_page, site / "notebooks" / "05_empirical_ratios.html")
    panel = page.locator(".drm-frames").first
    assert all(label.strip() for label in panel.locator("label").evaluate_all(OWN_WORDS))
    first = panel.locator("img").get_attribute("src")
    move(menu := panel.locator("select").first)
    expect(panel.locator("img")).not_to_have_attribute("src", first)
    choice, frame = menu.input_value(), panel.locator("img").get_attribute("src")
    visit(page, site / "downloads.html")
    page.go_back()
    expect(menu).to_have_value(choice)
    expect(panel.locator("img")).to_have_attribute("src", frame)

    page.route("**/*.webp", lambda route: route.fulfill(body="no picture"))
    move(panel.locator("select").last)
    expect(panel.locator("p")).to_contain_text("could not be loaded")


OWN_WORDS = "all => all.map(one => one.firstChild.nodeValue ?? '')"


def test_on_a_phone_pictures_open_the_drawer_closes_and_wide_things_fade(page, site):
    page.set_viewport_size(PHONE)
    visit(page, site / "notebooks" / "03_projection.html")
    expect(page.locator(".drm-more").first).to_be_attached(**LONG)
    page.locator(".cell_output img").first.click()
    assert box(page.locator(".drm-enlarged img"))["width"] > 1.5 * PHONE["width"]
    page.get_by_role("button", name="Close").click()
    page.locator(".secondary-toggle").filter(visible=True).click()
    page.locator("dialog[open] a[href='#exercises']").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#exercises h2")).to_be_in_viewport(**LONG)


def test_the_data_and_the_wheel_download_and_figures_do_not(site):
    text = (site / "downloads.html").read_text(encoding="utf-8")
    files = {
        link.rpartition("/")[2]: site / link
        for link in re.findall('download="" href="(.+?)"', text)
    }
    for table in PROJECT.glob("data/*.csv"):
        assert files[table.name].read_bytes() == table.read_bytes()
    (wheel,) = (name for name in files if name.endswith(".whl"))
    assert f"install {wheel}" in re.sub("<.+?>", "", text)
    with zipfile.ZipFile(files[wheel]) as archive:
        assert "drmlab/model.py" in archive.namelist()

    figures = re.findall(
        r'<a [^>]*\.png"', (site / "docs" / "reproduction.html").read_text("utf-8")
    )
    assert figures and not any("download=" in link for link in figures)
    assert "<title>drmlab: who loses power?" in (site / "index.html").read_text(encoding="utf-8")
    reference = re.sub("<.+?>", "", (site / "reference" / "drmlab.html").read_text("utf-8"))
    assert re.search(r"households +0.5 to 5 kW {2,}0.5 to 6 kW", reference)


def test_every_slide_fits_and_the_playground_is_alive_in_them(page, site):
    visit(page, site / "slides" / "index.html")
    slides, steps = page.locator(".slides > section"), 0
    for number, slide in enumerate(slides.all()):
        expect(slide).to_have_class(re.compile("present"))
        assert slide.evaluate("slide => slide.scrollHeight") <= 720, number
        for _ in range(slide.locator("div.fragment").count()):
            page.keyboard.press("ArrowRight")
            steps += "Proof of Theorem 2" in slide.inner_text()
        expect(slide.locator(".fragment:not(.visible)")).to_have_count(0)
        if slide.locator(".pg-head").count():
            before = slide.locator(".pg-results").inner_text()
            slide.locator(".pg-knob").press("Shift+ArrowRight")
            slide.locator(".pg-head").first.press("Shift+ArrowUp")
            assert slide.locator(".pg-results").inner_text() != before
            expect(slide).to_have_class(re.compile("present"))
            page.keyboard.press("PageDown")
        else:
            page.keyboard.press("ArrowRight")
    assert slides.count() > 15 and steps > 10
    assert page.locator(".math:not(:has(mjx-container)), [data-mml-node=merror]").count() == 0


def test_a_students_book_has_no_solution_in_any_file(tmp_path):
    """It is built from one chapter with no panel, the problem set and the package."""
    project = tmp_path / "project"
    shutil.copytree(PROJECT / "drmlab", project / "drmlab", ignore=shutil.ignore_patterns("__py*"))
    for folder in "data", "docs", "figures", "notebooks":
        (project / folder).mkdir()
    shutil.copy(PROJECT / "pyproject.toml", project)
    for name in "README.md", "data/README.md":
        (project / name).write_text("# Title")
    book = nbformat.read(PROJECT / "notebooks" / "12_the_limits.ipynb", 4)
    for cell in book.cells:
        cell.source = re.sub(r"\]\([^)]*\)", "]", cell.source)  # its links lead out of this project
    nbformat.write(book, project / "notebooks" / "12_the_limits.ipynb")
    secrets = ["rows = tabulate([a_k + 1j", "[1, 2, 4, 7, 12]"]
    assert all(secret in claims.prose(book) for secret in secrets)
    words = re.findall(r"[a-z]+(?: [a-z]+){5}", " ".join(SOLUTION.findall(claims.prose(book))))
    secrets += [run for run in words if run not in SOLUTION.sub("", claims.prose(book))][:9]

    html = build(project, tmp_path / "_build", is_student=True)
    texts = {str(file): file.read_bytes() for file in html.rglob("*") if file.is_file()}
    for archive in map(zipfile.ZipFile, [*html.rglob("*.whl"), html / "python" / "drmlab.zip"]):
        texts |= {name: archive.read(name) for name in archive.namelist()}
        archive.close()
    assert sum("12_the_limits" in name for name in texts) >= 4 and len(secrets) > 6
    for name, content in texts.items():
        text = content.decode(errors="ignore")
        shown = unescape(re.sub("<[^<>]+>", "", text)) if name.endswith(".html") else ""
        assert [secret for secret in secrets if secret in text or secret in shown] == [], name
    assert 'id="exercise-has_equal_halves"' in (
        html / "notebooks" / "12_the_limits.html"
    ).read_text("utf-8")
