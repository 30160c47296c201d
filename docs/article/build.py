"""Build outputs/article.pdf from the tables and figures in outputs/.

    python docs/article/build.py

The text states no result that it does not read from a table. If a table no longer supports one of
its sentences, the build names that sentence and leaves the last PDF as it was.
"""

import sys
from pathlib import Path

import typst

ROOT = Path(__file__).resolve().parents[2]


def build(root: Path = ROOT) -> Path:
    """Write the article of the checkout at `root`, and return its file."""
    source = root / "docs" / "article" / "article.typ"
    try:
        # With only typst's own fonts, every machine writes the same bytes.
        pdf, warnings = typst.compile_with_warnings(source, root=root, ignore_system_fonts=True)
    except typst.TypstError as error:
        sys.exit(f"The article was not built.\n{error.diagnostic}")
    if warnings:
        sys.exit("\n".join(["The article was not built.", *(w.diagnostic for w in warnings)]))
    article = root / "outputs" / "article.pdf"
    draft = article.with_name(".article.tmp")
    draft.write_bytes(pdf)
    return draft.replace(article)


if __name__ == "__main__":
    print(f"Open {build().as_uri()}")
