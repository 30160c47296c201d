"""Sphinx's settings for the supplement. build.py gathers the pages and runs Sphinx with them."""

import re

import srfo

project = "srfo"
author = "the srfo authors"
release = srfo.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]

exclude_patterns = ["_notebooks"]  # Files to download, not pages.

myst_enable_extensions = ["dollarmath", "html_image", "strikethrough"]
myst_heading_anchors = 6
smartquotes = False  # They would turn an option's two hyphens into a dash.
# A code block in a language that Pygments does not know is shown plain.
suppress_warnings = ["misc.highlighting_failure", "myst.strikethrough"]

nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"

default_role = "py:obj"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True}
python_use_unqualified_type_names = True
maximum_signature_line_length = 88
toc_object_entries = False

html_theme = "sphinx_book_theme"
html_title = "srfo: the supplement"
html_static_path = ["site.css", "scrolling.js"]
html_css_files = ["site.css"]
html_js_files = ["scrolling.js"]
html_copy_source = False
html_domain_indices = html_use_index = False
html_show_copyright = False
html_show_search_summary = False  # It fetches pages, which browsers forbid under file://.
html_context = {"default_mode": "auto"}
html_theme_options = {
    "navbar_persistent": [],  # Or a second bar would repeat the search field.
    "use_download_button": False,
    "use_fullscreen_button": False,
}


def readable(app, what, name, thing, options, signature, returned):
    """Turn a dataclass's defaults into Python, or Sphinx shows the whole signature raw."""
    if signature:
        signature = re.sub(r"<class '[\w.]*\.(\w+)'>", r"\1", signature.replace("<factory>", "..."))
    return signature, returned


def setup(app):
    app.connect("autodoc-process-signature", readable)
