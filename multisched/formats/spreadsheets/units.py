"""Energies and demands whose cells or headers carry a unit."""

import re
from fractions import Fraction

from multisched.formats.spreadsheets.clock import Clock, Time, alike, unit_of
from multisched.formats.spreadsheets.headers import fold, readings
from multisched.formats.spreadsheets.records import Record

_JOULES = {"j": 1, "kj": 10**3, "mj": 10**6, "gj": 10**9, "wh": 3600}
_JOULES |= {"kwh": 3600 * 10**3, "mwh": 3600 * 10**6, "gwh": 3600 * 10**9}
_SYMBOL = re.compile(r"(?<![^\W_])([km]wh?|gwh|wh|[kmg]j)(?![^\W_])", re.IGNORECASE)
_ENERGY = re.compile("energ|power|fuel|diesel|electricity|consumption|能耗")
_PER = re.compile(r"(.*?)(?:/|\bper )\s*(.+)", re.IGNORECASE)


def is_energy(header: str, unit: str) -> bool:
    """Whether a column's header, or the unit in its cells, speaks of energy and not its price."""
    word = fold(header)
    named = _ENERGY.search(word.replace("manpower", "")) or _SYMBOL.search(f"{header} {unit}")
    return bool(named) and not re.search("cost|price|tariff|[$€£¥%]", word + unit)


def unit_in(header: str) -> str:
    """The unit of a header such as "Fuel (L/h)", "kWh per day", "Daily energy" or "Power"."""
    name, unit = readings(header[:200])[-1]
    name = name.replace("_", " ").replace("aily", " per day ").replace("ourly", " per hour ")
    unit = unit or next(iter(_SYMBOL.findall(name)), "kW" if "power" in fold(name) else "")
    per = re.search(r"(?:/|\bper )\s*(\w+)", name, re.IGNORECASE)
    return f"{unit}/{per[1]}" if per and not rate_of(unit)[1] else unit


def rate_of(unit: str) -> tuple[str, str]:
    """The unit of energy, and what it is counted per, if anything: kW is kWh per hour."""
    if re.fullmatch("[km]?w", unit, re.IGNORECASE):
        return f"{unit}h", "hour"
    per = None if unit.endswith(" in total") else _PER.fullmatch(unit[:200])
    return (per[1].strip(), per[2]) if per else (unit, "")


class Energies:
    """Reads energies, rates and powers into one `unit`: the first that it meets."""

    def __init__(self, clock: Clock, header_unit: str) -> None:
        self.clock = clock
        total, per = rate_of(header_unit)
        self.unit = total if self._is_time(per) else header_unit

    def total(self, record: Record, column: str, duration: Time) -> float:
        """The cell's energy over a duration. A rate or a power is multiplied by it."""
        amount, rate = self._read(record, column)
        if rate:
            self.clock.assumed[f"Energies in {rate} are multiplied by the durations."] = None
        return _typed(amount * duration) if rate else float(amount)

    def power(self, record: Record, column: str) -> float:
        """The cell's energy in each unit of time."""
        return _typed(self._read(record, column)[0])

    def _is_time(self, per: str) -> bool:
        ours = self.clock.unit
        return bool(per) and (unit_of(per).rank is not None or (bool(ours) and alike(per, ours)))

    def _read(self, record: Record, column: str) -> tuple[Fraction | float, str]:
        """The amount in our unit, and the name of its rate if it is per unit of time."""
        number, own = record.quantity(column)
        usual = record.units.get(column, "")
        if not own and usual == self.unit and not rate_of(usual)[1]:
            return float(number), ""
        total, per = rate_of(own or usual)
        if own and not per and _PER.fullmatch(usual):
            per, own = rate_of(usual)[1], ""
        if per and not self._is_time(per):
            cause = f"Warning: energies in {own or usual} are not per unit of time, so each is"
            self.clock.assumed[f"{cause} taken as the total of its mode."] = None
            total, per = own or usual, ""
        amount, self.unit = Fraction(number), self.unit or total
        if fold(total) in _JOULES and fold(self.unit) in _JOULES:
            amount *= Fraction(_JOULES[fold(total)], _JOULES[fold(self.unit)])
        elif total and not (_same(total, self.unit) or self.unit.startswith(f"{total} ")):
            record.complain(column, f'is in "{total}", but other energies are in "{self.unit}"')
        return (amount / self.clock.length(per), own or usual) if per else (amount, "")


class Amounts:
    """Reads capacities and demands. All that name a unit for one resource must name the same."""

    def __init__(self) -> None:
        self._units: dict[str, str] = {}

    def __call__(self, record: Record, column: str, resource: str) -> float:
        number, unit = record.quantity(column)
        if unit == "%":
            return float(number / 100)
        if unit in ("k", "K", "M") or re.search(r"/|^(per|to|or|mill?ion|thousand)\b", unit):
            record.complain(column, f'"{record.cells[column]}" is not a plain number')
        elif unit:
            first = self._units.setdefault(resource, record.units.get(column) or unit)
            if not _same(unit, first):
                record.complain(column, f'is in "{unit}", but "{resource}" is also in "{first}"')
        return float(number)


def _same(one: str, other: str) -> bool:
    names = (re.sub("^lit(re|er)$", "l", fold(unit).removesuffix("s")) for unit in (one, other))
    return len(set(names)) == 1


def _typed(amount: Fraction | float) -> float:
    """To the fifteen digits that a file keeps."""
    return float(f"{float(amount):.15g}")
