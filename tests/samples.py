"""Small input files for the tests of the formats and the command line."""

TABLES = {
    "projects.csv": "project,release\nTower,0\nHall,2\n",
    "resources.csv": """\
resource,kind,project,capacity
crane,global,,2
crew,local,Tower,3
cash,nonrenewable,Tower,10.5
""",
    "activities.csv": """\
project,activity,predecessors,mode,duration,energy,crane,crew,cash
Tower,Dig,,fast,2,30.5,2,3,6
Tower,Dig,,slow,4,20,1,1,3.5
Tower,Cure slabs,Dig,fast,1,12,1,2,5
Tower,Cure slabs,Dig,slow,3,8,0,1,2
Hall,Roof,,only,3,7,1,,
""",
}

MM = """\
PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 1 1 2
2 2 1 3
3 1 0
*****
REQUESTS/DURATIONS:
jobnr. mode duration R 1 R 2 N 1
-----
1 1 0 0 0 0
2 1 2 4 1 7
  2 5 2 1 3
3 1 0 0 0 0
*****
RESOURCEAVAILABILITIES:
R 1 R 2 N 1
4 2 10
*****
"""

MISTA = "2\n0\n2\none.mm\n3\n2\none.mm\n3\n-1 1 -1\n"


def write_samples(folder, *edits):
    """Write all samples in the folder, with each edit (file, old text, new text) made."""
    files = TABLES | {"one.mm": MM, "two.txt": MISTA}
    for name, old, new in edits:
        assert old in files[name]
        files[name] = files[name].replace(old, new)
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="")
    return folder
