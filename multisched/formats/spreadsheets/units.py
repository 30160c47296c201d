"""Energies and demands whose cells or headers carry a unit."""

import re
from fractions import Fraction
from typing import NamedTuple

from multisched.formats.spreadsheets.clock import Clock, Time
from multisched.formats.spreadsheets.headers import fold, header_readings
from multisched.formats.spreadsheets.records import Record
from multisched.formats.spreadsheets.time_units import alike, unit_of

_JOULES = {"j": 1, "kj": 10**3, "mj": 10**6, "gj": 10**9, "wh": 3600}
_JOULES |= {"kwh": 3600 * 10**3, "mwh": 3600 * 10**6, "gwh": 3600 * 10**9}
_SYMBOL = re.compile(r"(?<![^\W_])([km]wh?|gwh|wh|[kmg]j)(?![^\W_])", re.IGNORECASE)
_ENERGY = re.compile("energ|power|fuel|diesel|electricity|consumption|能耗")
_PER = re.compile(r"(?P<energy>.*?)(?:/|\bper )\s*(?P<per>.+)", re.IGNORECASE)
_POWER = re.compile(r"(?P<prefix>[km]?)(?:(?P<watt>w)(?:e|el)?|va)", re.IGNORECASE)
_HOURLY = {"hp": "hp h", "bhp": "hp h", "lph": "L", "gph": "gal"}
"""Other rates whose names hide that they are per hour, with the unit of their totals."""
_HIDDEN_RATE = re.compile(r"(?<![^\W_])([km]va|b?hp|[lg]ph)(?![^\W_])", re.IGNORECASE)
_RATE_WORDS = re.compile(r"(?i)(?<!man)power|\b(rate|rating|draw|daily|hourly|an? (day|hour))\b")
_ADVERBS = {"daily": "day", "hourly": "hour"}


class EnergyRate(NamedTuple):
    """A unit of `energy`, and what it is counted `per`, which is empty for a total."""

    energy: str
    per: str = ""


def is_energy(header: str, unit: str) -> bool:
    """Whether a column's header, or the unit in its cells, speaks of energy and not its price."""
    word = fold(header)
    named = _ENERGY.search(word.replace("manpower", "")) or _SYMBOL.search(f"{header} {unit}")
    return bool(named) and not re.search("cost|price|tariff|[$€£¥%]", word + unit)


def unit_in(header: str) -> str:
    """The unit of a header such as "Fuel (L/h)", "kWh per day", "Daily energy" or "Power"."""
    *_, (name, unit) = header_readings(header[:200])
    name = name.replace("_", " ")
    for adverb, period in _ADVERBS.items():
        name = re.sub(f"{adverb}|{adverb.title()}", f" per {period} ", name)
    if not unit and (symbol := _SYMBOL.search(name) or _HIDDEN_RATE.search(name)):
        unit = symbol[0]
    if not unit and "power" in fold(name):
        unit = "kW"
    per = re.search(r"(?:/|\bper )\s*(\w+)", name, re.IGNORECASE)
    return f"{unit}/{per[1]}" if per and not rate_of(unit).per else unit


def rate_of(unit: str) -> EnergyRate:
    """The unit as a rate: kW is kWh per hour, and "L/day" is L per day."""
    if power := _POWER.fullmatch(unit):
        return EnergyRate(f"{power['prefix']}{power['watt'] or 'W'}h", "hour")
    if unit.casefold() in _HOURLY:
        return EnergyRate(_HOURLY[unit.casefold()], "hour")
    if not unit.endswith(" in total") and (rate := _PER.fullmatch(unit[:200])):
        return EnergyRate(rate["energy"].strip(), rate["per"])
    return EnergyRate(unit)


def may_be_rate(header: str, unit: str) -> bool:
    """Whether the header speaks of a power or a rate, though its unit is read as a total's."""
    if rate_of(unit).per or fold(unit) in _JOULES or unit.endswith(" in total"):
        return False
    return bool(_RATE_WORDS.search(f"{header} {unit}"))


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
            self.clock.assume(f"Energies in {rate} are multiplied by the durations.")
        return to_file_precision(amount * duration) if rate else float(amount)

    def power(self, record: Record, column: str) -> float:
        """The cell's energy in each unit of time."""
        amount, _ = self._read(record, column)
        return to_file_precision(amount)

    def _is_time(self, per: str) -> bool:
        ours = self.clock.unit
        return bool(per) and (unit_of(per).rank is not None or (bool(ours) and alike(per, ours)))

    def _read(self, record: Record, column: str) -> tuple[Fraction | float, str]:
        """The amount in our unit, and the name of its rate if it is per unit of time."""
        number, cell_unit = record.quantity(column)
        header_unit = record.units.get(column, "")
        if not cell_unit and header_unit == self.unit and not rate_of(header_unit).per:
            return float(number), ""
        rate, rate_name = self._rate(cell_unit, header_unit)
        self.unit = self.unit or rate.energy
        amount = Fraction(number) * self._conversion(record, column, rate.energy)
        if not rate.per:
            return amount, ""
        return amount / self.clock.length(rate.per), rate_name

    def _rate(self, cell_unit: str, header_unit: str) -> tuple[EnergyRate, str]:
        """What a cell counts in, and the name of that. "5 MJ" under "kWh/day" is per day too."""
        name = cell_unit or header_unit
        rate = rate_of(name)
        if cell_unit and not rate.per and _PER.fullmatch(header_unit):
            rate, name = EnergyRate(rate.energy, rate_of(header_unit).per), header_unit
        if (power := _POWER.fullmatch(name)) and not power["watt"]:
            self.clock.assume(
                f"Warning: {name} is read as {power['prefix']}W, that is, at a power factor of 1 "
                "and at full load in every working hour."
            )
        if rate.per and not self._is_time(rate.per):
            self.clock.assume(
                f"Warning: energies in {name} are not per unit of time, so each is taken as the "
                "total of its mode."
            )
            rate = EnergyRate(name)
        return rate, name

    def _conversion(self, record: Record, column: str, unit: str) -> Fraction:
        """How many of our units make that one. One that cannot be converted is complained of."""
        if fold(unit) in _JOULES and fold(self.unit) in _JOULES:
            return Fraction(_JOULES[fold(unit)], _JOULES[fold(self.unit)])
        if unit and not (_same_unit(unit, self.unit) or self.unit.startswith(f"{unit} ")):
            record.complain(column, f'is in "{unit}", but other energies are in "{self.unit}"')
        return Fraction(1)


class Amounts:
    """Reads capacities and demands. All that name a unit for one resource must name the same."""

    def __init__(self) -> None:
        self._units: dict[str, str] = {}

    def read(self, record: Record, column: str, resource: str) -> float:
        """The amount of the resource in a cell. 200% is 2."""
        number, unit = record.quantity(column)
        if unit == "%":
            return float(number / 100)
        if unit in ("k", "K", "M") or re.search(r"/|^(per|to|or|mill?ion|thousand)\b", unit):
            record.complain(column, f'"{record.cells[column]}" is not a plain number')
        elif unit:
            first = self._units.setdefault(resource, record.units.get(column) or unit)
            if not _same_unit(unit, first):
                record.complain(column, f'is in "{unit}", but "{resource}" is also in "{first}"')
        return float(number)


def _same_unit(one: str, other: str) -> bool:
    def singular(unit: str) -> str:
        name = fold(unit).removesuffix("s")
        return "l" if name in ("litre", "liter") else name

    return singular(one) == singular(other)


def to_file_precision(amount: Fraction | float) -> float:
    """The amount to the fifteen digits that a file keeps."""
    return float(f"{float(amount):.15g}")
