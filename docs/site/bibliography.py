"""Write each notebook's list of references from docs/references.bib.

    python docs/site/bibliography.py

A notebook cites a work as `[Deb and Jain 2014](#References)`. That is plain Markdown, so it reads
the same in Jupyter, on GitHub and on the site, wherever the notebook is copied.
"""

import re
from pathlib import Path
from urllib.parse import quote

import nbformat
from pybtex.database import Entry, Person, parse_file

ROOT = Path(__file__).resolve().parents[2]
BIB = ROOT / "docs" / "references.bib"
CITATION = re.compile(r"\[([^\[\]]+)\]\(#References\)")
HEADING = "## References"


def works() -> dict[str, str]:
    """Each work's reference in Markdown, by the words that cite it, in alphabetical order."""
    entries = parse_file(BIB, encoding="utf-8").entries.items()
    return dict(sorted((label(key, entry), reference(key, entry)) for key, entry in entries))


def label(key: str, entry: Entry) -> str:
    names = [family(person) for person in entry.persons["author"]]
    return f"{' and '.join(names) if len(names) < 3 else f'{names[0]} et al.'} {year(key, entry)}"


def year(key: str, entry: Entry) -> str:
    """With the letter, if any, that follows it in the key."""
    return entry.fields["year"] + key.partition(entry.fields["year"])[2]


def family(person: Person) -> str:
    return unbraced(" ".join(person.prelast_names + person.last_names))


def unbraced(latex: str) -> str:
    return re.sub(r"[{}\\]", "", latex).replace("--", "–")


def reference(key: str, entry: Entry) -> str:
    fields = {name: unbraced(text) for name, text in entry.fields.items()}
    authors = ", ".join(
        f"{family(person)}, {' '.join(f'{name[0]}.' for name in person.bibtex_first_names)}"
        for person in entry.persons["author"]
    )
    if entry.type == "article":
        issue = f"({fields['number']})" if "number" in fields else ""
        place = f"*{fields['journal']}* {fields['volume']}{issue}, {fields['pages']}"
    elif entry.type == "inproceedings":
        place = f"In *{fields['booktitle']}*, {fields['pages']}"
    elif entry.type == "techreport":
        place = f"Technical report {fields['number']}, {fields['institution']}"
    else:
        place = fields["publisher"]
    doi = fields.get("doi")
    link = f" [doi {doi}](https://doi.org/{quote(doi)})" if doi else ""
    return f"{authors} ({year(key, entry)}). {fields['title']}. {place}.{link}"


def cited(notebook: nbformat.NotebookNode) -> set[str]:
    """The words of each citation in a notebook's prose."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return {" ".join(words.split()) for words in CITATION.findall(prose)}


def with_references(file: Path, known: dict[str, str]) -> nbformat.NotebookNode:
    """A notebook with the list of the works that it cites, just before its last cell."""
    notebook = nbformat.read(file, as_version=4)
    notebook.cells = [cell for cell in notebook.cells if not cell.source.startswith(HEADING)]
    if unknown := sorted(cited(notebook) - set(known)):
        raise SystemExit(f'{file.name} cites "{unknown[0]}", which is not in {BIB.name}.')
    if lines := [f"- {known[words]}" for words in sorted(cited(notebook))]:
        text = "\n".join([HEADING, "", *lines])
        notebook.cells.insert(-1, nbformat.v4.new_markdown_cell(text, id="references"))
    return notebook


if __name__ == "__main__":
    known = works()
    for file in sorted(ROOT.glob("notebooks/*.ipynb")):
        nbformat.write(with_references(file, known), file)
