"""Numbers on time scales, such as millions of years ago."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from qstr_owl.bridge.schema import Rows
from qstr_owl.bridge.time.found import Date, Found
from qstr_owl.bridge.time.moments import CALENDAR, Bounds, Number, Scale, parse_number
from qstr_owl.formats.terms import local_name
from qstr_owl.messages import printable


class Position(NamedTuple):
    thing: int
    role: str
    scale: str
    text: str
    number: Number
    rows: Rows

    @classmethod
    def parse(cls, thing: int, role: str, scale: str, text: str, rows: Rows) -> "Position":
        return cls(thing, role, scale, text, parse_number(text), rows)


def place_positions(found: Found, positions: list[Position]) -> None:
    """Add each on its own axis and, if the graph has calendar dates, on the calendar too."""
    known = found.reading.mappings.scales
    unknown = {position.scale for position in positions} - known.keys()
    scales = known | {name: _guessed_scale(found, name, positions) for name in sorted(unknown)}
    on_calendar = bool(found.dates) or any(scales[p.scale].axis == CALENDAR for p in positions)
    for thing, role, scale, text, number, rows in _without_roundings(positions, scales):
        axis, unit, origin = scales[scale]
        seconds, name = number * unit, printable(f"{text} {local_name(scale)}")
        if axis != CALENDAR:
            found.dates.append(Date(thing, role, axis, Bounds(seconds, seconds), name, rows))
        if origin and on_calendar:
            found.dates.append(Date(thing, role, CALENDAR, origin.shifted(seconds), name, rows))


def _guessed_scale(found: Found, name: str, positions: list[Position]) -> Scale:
    """A scale is taken to run forwards, unless its intervals begin higher than they end."""
    number = {p.thing: p.number for p in sorted(positions) if p.scale == name}
    rises = [
        number[end.term] - number[beginning.term]
        for thing, beginnings in found.ends["beginning"].items()
        for beginning in beginnings
        for end in found.ends["end"].get(thing, ())
        if beginning.term in number and end.term in number
    ]
    backwards = sum(rise < 0 for rise in rises) > sum(rise > 0 for rise in rises)
    found.reading.warn(
        f"the scale {found.reading.names.short(name)} is unknown. It is taken to run "
        f"{'backwards' if backwards else 'forwards'} and compared with no other; a mapping can declare it"
    )
    return Scale(name, -1 if backwards else 1)


def _without_roundings(positions: list[Position], scales: dict[str, Scale]) -> Iterator[Position]:
    """Leave out a position that only repeats a finer one in a larger unit: 0.0082 Ma beside 8276 BP."""
    alike = defaultdict(list)
    for position in positions:
        alike[position.thing, position.role, scales[position.scale].axis].append(position)

    def rounds(coarse: Position, fine: Position) -> bool:
        unit, fine_unit = (Fraction(scales[position.scale].unit) for position in (coarse, fine))
        last_digit = Fraction(10) ** int(Decimal(coarse.text).as_tuple().exponent)
        gap = fine.number * fine_unit - coarse.number * unit
        return abs(fine_unit) < abs(unit) and abs(gap) < abs(last_digit * unit)

    for same in alike.values():
        yield from (
            one for one in same if not any(rounds(one, other) for other in same if other is not one)
        )
