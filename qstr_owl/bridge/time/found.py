"""The dates and lengths found in a graph so far, shared by the readers of each kind."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from qstr_owl.bridge.reading import Reading
from qstr_owl.bridge.schema import Rows, Value
from qstr_owl.bridge.time.descriptions import Descriptions
from qstr_owl.bridge.time.moments import CALENDAR, Bounds, Moment, parse_zone
from qstr_owl.bridge.vocabulary import TIME
from qstr_owl.errors import InputError
from qstr_owl.formats.terms import is_literal, literal
from qstr_owl.messages import printable


class Date(NamedTuple):
    thing: int
    role: str  # one of DATE_ROLES
    axis: str
    bounds: Bounds
    name: str
    rows: Rows


class Length(NamedTuple):
    thing: int
    lasting: bool
    rows: Rows
    # Both ends follow exactly from it. Otherwise it says more than the network holds.
    exhausted: bool


class CalendarDate(NamedTuple):
    """A date still in the form that durations can be added to."""

    moment: Moment
    name: str
    rows: Rows


class Found:
    def __init__(self, reading: Reading) -> None:
        self.reading, self.terms = reading, reading.quads.terms
        zone = reading.options.timezone
        self.assumed_zone = None if zone is None else parse_zone(zone)
        self.descriptions = Descriptions(reading, self.assumed_zone)
        self.ends = {
            "beginning": reading.schema.values(TIME["hasBeginning"]),
            "end": reading.schema.values(TIME["hasEnd"]),
        }
        self.dates: list[Date] = []
        self.lengths: list[Length] = []
        self.on_calendar: dict[tuple[int, str], list[CalendarDate]] = defaultdict(
            list
        )  # by thing and role
        self.without_zone = 0

    def add(self, thing: int, role: str, date: CalendarDate) -> None:
        self.on_calendar[thing, role].append(date)
        self.without_zone += date.moment.zone is None
        self.dates.append(Date(thing, role, CALENDAR, date.moment.bounds(), date.name, date.rows))

    @contextmanager
    def skipping(self, thing: int, what: str = "a date") -> Iterator[None]:
        """Turn an unreadable value into a warning."""
        try:
            yield
        except InputError as error:
            self.reading.warn(f"skipped {what}: {printable(error.cause)}", thing)

    def each(self, *names: str) -> Iterator[tuple[int, Value]]:
        """The subjects and values of these OWL-Time properties."""
        for name in names:
            for thing, values in self.reading.schema.values(TIME[name]).items():
                yield from ((thing, value) for value in values)

    def text(self, term: int) -> str:
        if not is_literal(self.terms[term]):
            raise InputError(f"{self.terms[term]} is not a literal")
        return literal(self.terms[term]).text.strip()

    def name(self, thing: int) -> str:
        return self.reading.names.plain(self.terms[thing])
