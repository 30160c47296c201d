"""Each activity's links, from all the columns that can hold them."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import cast, get_args

from multisched.formats.spreadsheets.clock import Clock
from multisched.formats.spreadsheets.headers import fold
from multisched.formats.spreadsheets.notation import Written, links_in
from multisched.formats.spreadsheets.numerals import is_number, number_in, split_unit
from multisched.formats.spreadsheets.records import Record
from multisched.formats.spreadsheets.rows import Summary
from multisched.model import Link
from multisched.model.parts import LinkKind

MORE_PREDECESSORS = re.compile(r"pred(ecessor)?s?#?\d+")
MAX_LINKS = 2_000_000
"""That links of summaries may stand for."""
_Entry = tuple[Record, str, Written]
"""A link, with the row and the column that give it."""
_Node = tuple[tuple[str, ...], Sequence[Record]]
"""The activities that an activity or a summary stands for, and its rows."""


def kind_in(text: str) -> str | None:
    """The kind of link that "SS" or "Start-to-start" names."""
    word = fold(text).partition("(")[0].replace("to", "")
    word = word.replace("finish", "f").replace("start", "s").upper()
    return word if word in get_args(LinkKind) else None


def stated(records: Sequence[Record], column: str) -> Record | None:
    """The first of an activity's rows that fills a further column. Others may only repeat it."""
    if column not in records[0].soft or not (rows := [r for r in records if r.filled(column)]):
        return None
    first, *later = rows
    for record in later:
        if record.cells[column] != first.cells[column]:
            record.complain(column, f"differs from row {first.row} of the same activity")
    return first


class Network:
    """The links of one project. A cell names an activity or a summary, by its name or its ID."""

    def __init__(
        self,
        project: str,
        rows: Mapping[str, Sequence[Record]],
        summaries: Sequence[Summary],
        clock: Clock,
    ) -> None:
        self._project, self._clock = project, clock
        self.links: dict[str, list[Link]] = {name: [] for name in rows}
        self._room = MAX_LINKS
        nodes: list[_Node] = [((name,), records) for name, records in rows.items()]
        for summary in summaries:
            work = dict.fromkeys(record.cells["activity"] for record in summary.work)
            nodes.append((tuple(name for name in work if name in rows), [summary.record]))
        self._known, self._doubtful = _aliases(nodes, rows)
        deferred = []
        for names, records in nodes:
            before, after = self._written(records)
            deferred += [(record, column, x, names, False) for record, column, x in before]
            deferred += [(record, column, x, names, True) for record, column, x in after]
        # Predecessors first, which successors may repeat, and the links of summaries last.
        deferred.sort(key=lambda item: (len(self._known[item[2].name]) * len(item[3]) > 1, item[4]))
        self._pairs = set[tuple[str, str]]()
        for record, column, written, own, forward in deferred:
            other = self._known[written.name]
            self._add(record, column, written, *((own, other) if forward else (other, own)))

    def _written(self, records: Sequence[Record]) -> tuple[list[_Entry], list[_Entry]]:
        """What an activity's rows say of its predecessors, and of its successors."""
        first, *later = records
        before = self._cell(first, "predecessors")
        for record in later:
            if record.cells.get("predecessors") != first.cells.get("predecessors"):
                again = {entry[2] for entry in self._cell(record, "predecessors")}
                if again and again != {x[2] for x in before} and "predecessors" not in first.faulty:
                    cause = f'activity "{first.cells["activity"]}" has other predecessors'
                    record.complain("predecessors", f"{cause} in its first row, {first.row}")
        for column in sorted(first.soft):
            if MORE_PREDECESSORS.fullmatch(fold(column)):
                before += self._cell(stated(records, column), column)
        after = self._cell(stated(records, "successors"), "successors")
        for column in "link", "lag":
            if (beside := stated(records, column)) and not first.faulty:
                self._amend(beside, column, before if "predecessors" in first.cells else after)
        return before, after

    def _cell(self, record: Record | None, column: str) -> list[_Entry]:
        if not (record and record.text(column)):
            return []
        try:
            found = links_in(record.cells[column], self._known)
        except ValueError as error:
            record.complain(column, str(error))
            return []
        for name in (link.name for link in found):
            if name in self._doubtful:
                record.warn(column, f'"{name}" is a name and also an ID. It is read as the name.')
            elif name not in self._known:
                role = "successor" if column == "successors" else "predecessor"
                cause = f'{role} "{name}" is not an activity of project "{self._project}".'
                record.complain(column, cause + record.complaints.hint(name, self._known))
        return [(record, column, link) for link in found if link.name in self._known]

    def _amend(self, record: Record, column: str, entries: list[_Entry]) -> None:
        """Give the links the kinds or lags of a column: one for all of them, or one for each."""
        text = record.text(column)
        parts = [part.strip() for part in re.split("[;\n]", text)]
        if len(parts) == 1 and len(entries) > 1 and text.count(",") == len(entries) - 1:
            if column == "lag" and is_number(text):
                record.complain(column, f'"{text}" may be one lag or two. Use "." or ";".')
                return
            parts = [part.strip() for part in text.split(",")]
        try:
            changes = [_change(record, column, part) for part in parts]
            if not entries and any(change.lag for change in changes):
                raise ValueError(f'"{text}" has no link to belong to')
            if entries and len(parts) not in (1, len(entries)):
                raise ValueError(f'"{text}" has {len(parts)} parts for {len(entries)} links')
        except ValueError as error:
            record.complain(column, str(error))
            return
        if len(parts) == 1 < len(entries) and (changes[0].lag or changes[0].kind not in ("", "FS")):
            record.warn(column, f'"{text}" is applied to each of the row\'s {len(entries)} links.')
        for place, (source, name, link) in enumerate(entries):
            change = changes[place % len(changes)]
            new = link._replace(kind=link.kind or change.kind)
            new = new if link.lag else new._replace(lag=change.lag, unit=change.unit)
            if change.kind not in ("", new.kind) or change.lag not in (0, new.lag):
                record.complain(column, f'"{text}" contradicts the link in "{name}"')
            entries[place] = source, name, new

    def _add(
        self,
        record: Record,
        column: str,
        written: Written,
        earlier: Sequence[str],
        later: Sequence[str],
    ) -> None:
        kind = cast(LinkKind, written.kind or "FS")
        try:
            lag = self._clock.span(written.lag, written.unit) if written.lag else 0
        except ValueError as error:
            record.complain(column, f'the lag of "{written.name}": {error}')
            return
        if (count := len(earlier) * len(later)) > 1:
            if self._room < 0:
                return
            self._room -= count
            if self._room < 0:
                record.complain(column, f"summaries make more links than the limit, {MAX_LINKS:,}")
                return
        if kind[0] == "S" and len(earlier) > 1:
            inside = set(earlier)
            earlier = [x for x in earlier if not any(y[0] in inside for y in self.links[x])]
        if (kind[0] == "S" and len(earlier) > 1) or (kind[1] == "F" and len(later) > 1):
            cause = f"the {kind} link of a summary is applied to each activity in it"
            record.warn(column, f"{cause}, which may be stricter than was meant.")
        for name in later:
            for other in earlier:
                link = Link(other, kind, lag)
                if not (column == "successors" and link.plain and (other, name) in self._pairs):
                    self.links[name].append(link)
                    self._pairs.add((other, name))


def _change(record: Record, column: str, text: str) -> Written:
    if not text:
        return Written("")
    if column == "lag":
        number, unit = split_unit(text)
        lag = number_in(number, record.conventions, record.separator)
        return Written("", "", lag, unit or record.units["lag"])
    if not (kind := kind_in(text)):
        raise ValueError(f'"{text}" is not a kind of link: FS, SS, FF or SF')
    return Written("", kind)


def _aliases(
    nodes: Sequence[_Node], names: Iterable[str]
) -> tuple[dict[str, tuple[str, ...]], set[str]]:
    """The activities that each name or unique ID stands for, and the IDs that a name hides."""
    found: dict[str, tuple[str, ...]] = {}
    column = "id" if nodes and "id" in nodes[0][1][0].soft else "wbs"
    for pairs in (
        {(records[0].cells["activity"], work) for work, records in nodes},
        {(record.further(column), work) for work, records in nodes for record in records},
    ):
        counts = Counter(alias for alias, _ in pairs)
        found |= {str(alias): work for alias, work in pairs if alias and counts[alias] == 1}
    own = {name: (name,) for name in names}
    return found | own, {name for name in own if found.get(name, own[name]) != own[name]}
