"""Build the book, and refuse one that has a warning or a dead link."""

import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from tools.book import download, draft, frames, links, reference, runtime, search, slides
from tools.book.sources import Sources

PROJECT = Path(__file__).parent.parent.parent
_SAVED_PICTURE = re.compile(
    r'reference download internal" download=""(?= href="[^"]+\.(png|gif|svg)")'
)
# The book has its own search, and the theme's style sheet draws the icons without 1.5 MB of script.
_NEEDLESS_SCRIPT = re.compile(
    r"<script [^>]*(searchindex|searchtools|language_data|fontawesome)\.js[^>]*></script>"
)


class BookError(Exception):
    """The book has a warning or a dead link."""


def build(
    project: Path,
    target: Path,
    most_frames: int = frames.MOST,
    is_draft: bool = False,
    is_student: bool = False,
    say: Callable[[str], None] = lambda _: None,
) -> Path:
    """Write the project's book into `target`/html, or a student's into `target`/student.

    The pages show the notebooks' saved outputs. Notebooks run only to draw their panels' frames.
    For a draft, only the code that the panels need runs. Returns the book's folder.
    """
    source, html = target / "source", target / ("student" if is_student else "html")
    for folder in (source, html):
        shutil.rmtree(folder, ignore_errors=True)

    say("1 of 4: the panels' frames. This takes some minutes, the first time.")
    sources = Sources(project, source, is_student)
    draw_all = draft.draw_all if is_draft else frames.draw_all
    drawn = draw_all(project, sources.notebooks, target / "frames", most_frames)

    say("2 of 4: the pages.")
    pages = sources.write(reference.write(project, source), drawn)
    _run_sphinx(source, html, jobs="1" if is_draft else "auto")
    _mend_pages(html)

    say("3 of 4: Python for the exercises, the downloads and the slides.")
    runtime.publish(html)
    for notebook in sources.notebooks:
        download.publish(sources.notebook(notebook), html / notebook)
    for notebook, folder in drawn.items():
        shutil.copytree(folder, html / notebook.with_suffix(""))
    if sources.has_slides:
        slides.publish(project, html)

    say("4 of 4: the index for search, and a check of the links.")
    search.write_index(html, pages)
    if faults := links.faults(html):
        raise BookError("\n".join(faults))
    return html


def _run_sphinx(source: Path, html: Path, jobs: str) -> None:
    """Several `jobs` finish sooner on idle cores, but each imports the package again."""
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "--keep-going"]
    command += ["--conf-dir", str(Path(__file__).parent), "--doctree-dir", str(source / "_trees")]
    command += ["--jobs", jobs, str(source), str(html)]
    sphinx = subprocess.run(command, cwd=PROJECT, capture_output=True, text=True)
    if sphinx.returncode:
        raise BookError(sphinx.stderr.replace(str(source), ".").strip())
    for source_map in html.glob("_static/**/*.map"):  # megabytes, for debugging the theme
        source_map.unlink()


def _mend_pages(html: Path) -> None:
    """Let a link to a picture show it, drop needless scripts, and give the front page a title."""
    for page in html.rglob("*.html"):
        text = _SAVED_PICTURE.sub('reference internal"', page.read_text(encoding="utf-8"))
        text = _NEEDLESS_SCRIPT.sub("", text)
        text = text.replace("drmlab &#8212; drmlab", "drmlab: who loses power?")
        page.write_text(text, encoding="utf-8")
