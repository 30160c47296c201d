"""Files as people save them give the same portfolio as the clean ones."""

import csv
from unicodedata import normalize

import pytest
from samples import MM
from saving import (
    CLEAN,
    SITE,
    each_cell,
    each_table,
    edited,
    faults,
    save_book,
    save_folder,
    swapped,
    with_column,
)

from srfo import read

either = pytest.mark.parametrize("save", [save_folder, save_book])


def numbers(spell):
    return each_cell(lambda cell: cell if isinstance(cell, str) else spell(cell))


def headers(spell):
    return each_table(lambda rows: [list(map(spell, rows[0])), *rows[1:]])


def links(text):
    return edited(("activities", 6, "predecessors", text))


FIRST_ROW_ONLY = edited(
    *(("activities", row, "project", "") for row in (3, 4, 5, 6)),
    *(("activities", row, column, "") for row in (3, 5) for column in ("activity", "predecessors")),
)
DECIMAL_COMMAS = numbers(lambda number: str(number).replace(".", ","))
FORMS = {
    "clean": CLEAN,
    "numbers as text": numbers(str),
    "3.0 for 3": numbers(lambda number: f"{number:.1f}"),
    "decimal commas": DECIMAL_COMMAS,
    "exponents": numbers(lambda number: f"{number:E}"),
    "1,230.50": numbers(lambda number: f"{number:,.2f}"),
    "1.230,50": numbers(lambda number: f"{number:,.2f}".translate({44: 46, 46: 44})),
    "1 230,5": swapped(
        {1230.5: "1\u202f230,5"}, DECIMAL_COMMAS | {"activities": CLEAN["activities"]}
    ),
    "full-width digits": swapped({12: "\uff11\uff12"}),
    "upper-case headers": headers(str.upper),
    "spaced headers": headers(lambda header: f" {header.title().replace(' ', '_')}  "),
    "units in headers": swapped({"duration": "Duration\n(days)", "release": "Release [d]"}),
    "columns reversed": each_table(lambda rows: [row[::-1] for row in rows]),
    "tables renamed": {f" {name.upper()}": rows for name, rows in reversed(CLEAN.items())},
    "a title": each_table(lambda rows: [["Plan; draft, 2"], [], ["Project", "Harbour"], *rows]),
    "a margin": each_table(lambda rows: [[], *(["", *row] for row in rows)]),
    "numbered rows": each_table(lambda rows: [[i or "", *row] for i, row in enumerate(rows)]),
    "empty rows": each_table(lambda rows: [r for row in rows for r in (row, [], [""] * 4)]),
    "trailing columns": each_table(lambda rows: [[*row, "", " ", ""] for row in rows]),
    "the header repeated": each_table(lambda rows: [*rows[:2], rows[0], *rows[2:]]),
    "no demand left empty": CLEAN | {"activities": swapped({0: ""})["activities"]},
    "no demand as a dash": CLEAN | {"activities": swapped({0: "-", "": "–"})["activities"]},
    "first row only": FIRST_ROW_ONLY,
    "predecessors by commas": links("Dig, Cure slabs"),
    "predecessors by spaces": links("Dig Cure slabs"),
    "predecessors by lines": links("Dig\nCure slabs"),
    "predecessors with a last semicolon": links("Dig ; Cure slabs;"),
    "predecessors by Chinese commas": links("Dig、Cure slabs"),
    "a non-breaking space in a name": edited(("activities", 5, "activity", "Cure\xa0slabs")),
    "unseen marks": each_cell(lambda cell: f"\u200e{cell}\xa0\u200b"),
    "a column of notes": with_column("Notes", "wet; see plan, p. 2", 12),
    "any column of words": with_column("Foreman", "Ali", "Bo"),
    "a remark without a header": with_column("", "check this"),
    "a remark on its own row": each_table(
        lambda rows: [[*rows[0], "notes"], *rows[1:], [""] * len(rows[0]) + ["to do"]]
    ),
    **{
        kind: swapped({"nonrenewable": kind, "global": "Global"})
        for kind in ("Non-renewable", "non renewable", "NON_RENEWABLE", "non–renewable", "Budget")
    },
}
SKIPPED = {
    "a title": "row 1 (above the header), row 3 (above the header)",
    "numbered rows": "column 1 (no header)",
    "any column of words": 'column "Foreman"',
    "a remark without a header": "column 10 (no header)",
}


@either
@pytest.mark.parametrize("form", FORMS)
def test_a_layout_reads_as_the_clean_tables(tmp_path, save, form):
    portfolio = read(save(tmp_path, FORMS[form]))
    assert portfolio == SITE
    assert [SKIPPED[form] in note for note in portfolio.notes] == [True] * (form in SKIPPED)


@pytest.mark.parametrize(
    "style",
    [
        {"delimiter": ";"},
        {"delimiter": ";", "tables": DECIMAL_COMMAS},
        {"delimiter": ";", "tables": FORMS["a title"]},
        {"delimiter": "\t"},
        {"delimiter": "\t", "encoding": "utf-16", "suffix": ".txt"},
        {"delimiter": ";", "lead": "sep=;\r\n"},
        {"delimiter": "|", "lead": "sep=|\r\n", "encoding": "utf-8-sig"},
        {"lead": '"sep=,"\n', "encoding": "utf-16"},
        {"lineterminator": "\n"},
        {"lineterminator": "\r"},
        {"lineterminator": "\r\r\n"},
        {"quoting": csv.QUOTE_ALL, "encoding": "utf-8-sig"},
        {"suffix": ".CSV"},
    ],
    ids=lambda style: " ".join(map(ascii, (v for v in style.values() if not isinstance(v, dict)))),
)
def test_a_dialect_reads_as_the_clean_tables(tmp_path, style):
    assert read(save_folder(tmp_path, **style)) == SITE


NAMES = {
    "French": ("Tour Été", "Béton coulé", "grue"),
    "one accent": ("Café", "Dig", "crane"),
    "German": ("Türme", "Gerüst", "Straßenkran"),
    "Western": ("Fundação", "Gerüst", "Ø20 crâne"),
    "Polish": ("Wieża", "Wykop łąki", "dźwig"),
    "Turkish": ("Kule", "Kazı işleri", "vinç"),  # noqa: RUF001
    "Russian": ("Башня", "Котлован", "кран"),
    "Greek": ("Πύργος", "Εκσκαφή", "γερανός"),
    "Arabic": ("البرج", "حفر الأساس", "رافعة"),
    "Chinese": ("塔楼", "挖土", "吊车"),
    "one Chinese name": ("Tower", "Dig", "起重机"),
    "traditional": ("塔樓", "挖土", "起重機"),
    "Japanese": ("タワー", "掘削", "クレーン"),
    "mixed": ("塔楼", "کھدائی", "🏗 crâne"),
}


def named(language):
    return swapped(dict(zip(("Tower", "Dig", "crane"), NAMES[language], strict=True)))


def names_of(portfolio):
    project = portfolio.projects[0]
    return project.name, project.activities[0].name, portfolio.resources[0].name


@pytest.mark.parametrize(
    ("language", "encoding"),
    [
        *(("mixed", f"utf-{form}") for form in ("8", "8-sig", "16", "16-le", "16-be", "32")),
        *((language, "cp1252") for language in ("French", "one accent", "German", "Western")),
        ("Polish", "cp1250"),
        ("Turkish", "cp1254"),
        ("Russian", "cp1251"),
        ("Greek", "cp1253"),
        ("Arabic", "cp1256"),
        ("Chinese", "gbk"),
        ("one Chinese name", "gbk"),
        ("traditional", "big5"),
        ("Japanese", "cp932"),
    ],
)
def test_names_survive_their_encoding(tmp_path, language, encoding):
    portfolio = read(save_folder(tmp_path, named(language), encoding))
    assert names_of(portfolio) == NAMES[language]
    assert bool(portfolio.notes) != encoding.startswith("utf")


def test_names_survive_a_workbook(tmp_path):
    assert names_of(read(save_book(tmp_path, named("mixed")))) == NAMES["mixed"]


def test_a_code_page_that_cannot_be_told_must_be_given(tmp_path):
    folder = save_folder(tmp_path, swapped({"Roof": "吊车"}), "gbk")  # Also Korean, and Big5.
    [line] = faults(folder)
    assert line.startswith("activities.csv, line 7: is not UTF-8, and its code page cannot be")
    assert "--encoding" in line
    assert ("Hall", "吊车") in read(folder, encoding="gbk").activities
    assert 'encoding called "klingon"' in faults(folder, lambda f: read(f, encoding="klingon"))[0]


def test_a_companion_in_unicode_settles_the_code_page(tmp_path):
    tables = swapped({"crane": "吊车"})
    save_folder(tmp_path, tables, "utf-16")
    folder = save_folder(tmp_path, {"activities": tables["activities"]}, "gbk")
    assert read(folder).resources[0].name == "吊车"


def test_each_file_may_have_its_own_code_page(tmp_path):
    tables = swapped({"Roof": "混凝土浇筑"})
    tables["projects"] = [["Liste des opérations"], *tables["projects"]]
    save_folder(tmp_path, tables, "gbk")
    portfolio = read(save_folder(tmp_path, {"projects": tables["projects"]}, "cp1252"))
    assert ("Hall", "混凝土浇筑") in portfolio.activities
    assert ["cp1252" in note for note in portfolio.notes[:2]] == [True, False]


def test_an_accent_is_the_same_whether_composed_or_not(tmp_path):
    edit = "activities", 3, "activity", normalize("NFD", "Béton coulé")
    portfolio = read(save_folder(tmp_path, edited(edit, tables=named("French"))))
    assert len(portfolio.activities["Tour Été", "Béton coulé"].modes) == 2


@either
def test_units_in_headers_become_the_portfolios(tmp_path, save):
    units = {"duration": "Duration (days)", "energy": "ENERGY [kWh]", "from": "From (day)"}
    portfolio = read(save(tmp_path, swapped(units)))
    assert (portfolio.time_unit, portfolio.energy_unit) == ("days", "kWh")


@pytest.mark.parametrize("name", ["Dig Cure slabs", "Dig, Cure slabs", "Dig;Cure slabs"])
def test_a_whole_name_matches_before_its_parts(tmp_path, name):
    tables = links(name)
    tables["activities"].append(["Tower", name, "", "only", 1, 1])
    assert read(save_folder(tmp_path, tables)).activities["Tower", "Paint"].predecessors == (name,)


@either
@pytest.mark.parametrize("both", ["1,2", "1 2", "1.0;2.0"])
def test_numbers_serve_as_names(tmp_path, save, both):
    tables = swapped({"Dig;Cure slabs": both, "Dig": 1.0, "Cure slabs": 2.0, "Paint": 3.0})
    tables = swapped({"Roof": 4.0, "Tower": 7, "fast": 1, "slow": 2}, tables)
    portfolio = read(save(tmp_path, tables))
    assert portfolio.activities["7", "3"].predecessors == ("1", "2")
    assert portfolio.modes["7", "2", "2"].duration == 3


@either
def test_outline_numbers_kept_as_text_stay_apart(tmp_path, save):
    portfolio = read(save(tmp_path, swapped({"Dig": "1.1", "Cure slabs": "1.10"})))
    assert portfolio.activities["Tower", "Paint"].predecessors == ("1.1", "1.10")


def test_merged_cells_hold_for_all_their_rows(tmp_path):
    def merge(book):
        for cells in ("A2:A6", "B2:B3", "B4:B5", "C4:C5", "H5:H6"):
            book["activities"].merge_cells(cells)
        book["resources"].merge_cells("C3:C4")
        book["projects"].insert_rows(1)
        book["projects"]["A1"] = "Our projects"
        book["projects"].merge_cells("A1:F1")

    assert read(save_book(tmp_path, touch=merge)) == SITE


def test_formulas_count_by_their_saved_values(tmp_path):
    tables = edited(("activities", 3, "energy", "=4*5"), ("activities", 7, "cash", "=T(0)"))
    saved = {
        b"<f>4*5</f><v />": b"<f>4*5</f><v>20.000000000000004</v>",
        b"><f>T(0)</f>": b' t="str"><f>T(0)</f>',
    }
    assert read(save_book(tmp_path, tables, xml=saved)) == SITE


def test_hidden_cells_are_read_and_far_formatting_is_not(tmp_path):
    def hide(book):
        book["calendar"].sheet_state = "hidden"
        book["activities"].row_dimensions[3].hidden = True
        book["activities"]["XFD1048576"].number_format = "0.00"

    assert read(save_book(tmp_path, touch=hide)) == SITE


def test_other_files_in_the_folder_are_passed_over(tmp_path):
    folder = save_folder(tmp_path)
    for name in ("._activities.csv", ".DS_Store", "~$projects.csv", "projects.xlsx", "old.csv"):
        (folder / name).write_bytes(b"\0\5\x16\7\xff")
    (folder / "__MACOSX").mkdir()
    assert read(folder) == SITE


@either
def test_a_calendar_is_optional_but_never_unread_in_silence(tmp_path, save):
    tables = {name.replace("calendar", "calendar (1)"): rows for name, rows in CLEAN.items()}
    portfolio = read(save(tmp_path, tables))
    assert portfolio.calendar == ()
    assert '"calendar (1)' in portfolio.notes[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_psplib_file_may_be_saved_by_any_editor(tmp_path, encoding):
    (tmp_path / "clean.mm").write_text(MM)
    text = "Généré\n" + MM.replace("\n", "\r\n").replace("4 2 10", "4\xa02\t10")
    (tmp_path / "saved.txt").write_bytes(text.encode(encoding))
    assert read(tmp_path / "saved.txt") == read(tmp_path / "clean.mm")
