"""The index for static/search.js: each section of the finished site, with its prose.

Sphinx's own index knows whole pages and single words, so it cannot find "Theorem 2".
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from bs4 import BeautifulSoup, Tag

# Highlighted code has most of a chapter's tags, so it goes before the page is parsed.
_CODE = re.compile(r"<(script|style|pre)\b.*?</\1>", re.DOTALL)
_NOT_PROSE = ".headerlink, .drm-frames, .drm-offer, .drm-note, .toctree-wrapper"


def write_index(html: Path, pages: list[Path]) -> None:
    """`pages` are the sources' paths, in the order of the book."""
    found = [one for page in pages for one in _sections(html, page.with_suffix(".html"))]
    script = f"window.drmSections = {json.dumps(found, ensure_ascii=False)};"
    (html / "_static" / "sections.js").write_text(script, encoding="utf-8")


def _sections(html: Path, page: Path) -> Iterator[dict[str, object]]:
    text = (html / page).read_text(encoding="utf-8")
    text = text[text.index("<article") : text.index("</article>")]
    article = BeautifulSoup(_CODE.sub("", text), "html.parser")
    for part in article.select(_NOT_PROSE):
        part.extract()
    for formula in article.select(".math"):
        tex = formula.get_text().strip()[2:-2]
        formula.replace_with("[formula]" if re.search(r"[\\^{]", tex) else tex)
    title = _words(article.h1)
    # The innermost come first, and leave the text of the section that holds them.
    parts = [part.extract() for part in reversed(article.select("section, dl.py"))]
    for part in reversed(parts):
        heading = part.select_one("h1, h2, h3, h4, h5, h6, dt")
        assert heading, f"a section of {page} has no heading"
        anchor = part.get("id") or heading.get("id") or ""
        name = _words(heading.extract()) if part.name == "section" else anchor
        yield {
            "address": f"{page.as_posix()}#{anchor}",
            "page": title,
            "heading": name,
            "bold": [_words(bold) for bold in part.select("strong")],
            "text": _words(part),
        }


def _words(element: Tag | None) -> str:
    return " ".join(element.get_text().split()) if element else ""
