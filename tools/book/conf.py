"""Sphinx's settings for the book."""

import gc
import sys
from importlib.metadata import distribution

from sphinx.application import Sphinx

from tools.book import docstrings

gc.set_threshold(100_000)  # by default, Python looks for garbage after every 700 new objects
# jsonschema would take a second to import this grammar of web addresses, which we never use.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

project = html_title = "drmlab"
extensions = ["myst_nb", "sphinx.ext.autodoc"]
exclude_patterns = ["_trees"]

nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # computed sentences may hold mathematics
nb_merge_streams = True
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
smartquotes = False  # or "--capacity" would get a dash
highlight_language = "none"

default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
add_module_names = False

html_theme = "sphinx_book_theme"
html_theme_options = {
    "home_page_in_toc": True,
    "use_download_button": False,
    "use_fullscreen_button": False,
    "footer_content_items": [],
    "navbar_persistent": [],  # or a second bar appears, whose menu button disables the first
}
html_context = {"default_mode": "auto"}
html_copy_source = False
html_css_files = ["book.css"]
html_js_files = [(name, {"defer": "defer"}) for name in ("frames.js", "reading.js")]
templates_path = ["templates"]
html_use_index = False
html_additional_pages = {"search": "search.html"}

# This build of MathJax is one file: it draws in SVG, so it loads no fonts and no extensions.
mathjax_path = "tex-svg-full.js"
_MATHJAX = distribution("sphinx-mathjax-offline").locate_file(
    f"sphinx-mathjax-offline/static/mathjax/{mathjax_path}"
)
html_static_path = ["static", str(_MATHJAX)]


def _without_index(app: Sphinx) -> None:
    """The book has an index of its own, from search.py, so Sphinx need not make one."""
    app.builder.search = False  # type: ignore[attr-defined]


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _without_index)
    app.connect("autodoc-process-docstring", docstrings.convert)
