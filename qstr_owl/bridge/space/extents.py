"""Which geometry, if any, is the extent of each thing."""

from typing import NamedTuple

import numpy as np
import shapely

from qstr_owl.bridge.reading import Reading
from qstr_owl.bridge.schema import Rows, Value
from qstr_owl.bridge.space.geometry_nodes import GeometryNodes
from qstr_owl.bridge.space.literals import Shape, parse_shapes
from qstr_owl.bridge.space.systems import LON_LAT, in_lon_lat
from qstr_owl.errors import InputError
from qstr_owl.formats.terms import literal
from qstr_owl.messages import printable


class Extent(NamedTuple):
    shape: Shape
    rows: Rows


class Extents:
    """`of` has the things with a usable extent; `unsure` has others that may not be regions."""

    def __init__(self, reading: Reading, nodes: GeometryNodes, mentioned: set[int]) -> None:
        self.reading = reading
        self.of: dict[int, Extent] = {}
        self.unsure: set[int] = set()
        choices = nodes.literals(mentioned)
        # A geometry's second serialisation is parsed only if its first fails.
        self._shapes: dict[int, Shape | InputError] = {}
        self._parse(
            [literals[0].term for geometries in choices.values() for literals in geometries]
        )
        for thing, geometries in choices.items():
            self._choose(thing, geometries)
        self._drop_unplaceable()
        self._warn_of_swapped_axes()

    def _parse(self, terms: list[int]) -> None:
        new = list(dict.fromkeys(term for term in terms if term not in self._shapes))
        if new:
            texts = [literal(self.reading.quads.terms[term]).text for term in new]
            self._shapes.update(zip(new, parse_shapes(texts), strict=True))

    def _choose(self, thing: int, geometries: list[list[Value]]) -> None:
        read = [self._first_usable(thing, literals) for literals in geometries]
        usable = [extent for extent in read if extent]
        # Beside an outline, a point is a label; beside an unreadable one, it may be too.
        if len(usable) < len(read):
            usable = [
                extent for extent in usable if shapely.get_dimensions(extent.shape.geometry) == 2
            ]
        if len(usable) > 1:
            dimensions = [int(shapely.get_dimensions(extent.shape.geometry)) for extent in usable]
            usable = [e for e, d in zip(usable, dimensions, strict=True) if d == max(dimensions)]
            first = usable[0].shape
            if not all(
                s.system == first.system and s.geometry.equals(first.geometry) for s, _ in usable
            ):
                self.reading.warn(
                    "skipped its geometries: they differ, and none is its one default geometry",
                    thing,
                )
                if max(dimensions) < 2:
                    self.unsure.add(thing)
                return
        if not usable:
            self.unsure.add(thing)
            return
        self.of[thing] = usable[0]
        if note := usable[0].shape.note:
            self.reading.warn(f"repaired its geometry: {note}", thing)

    def _first_usable(self, thing: int, literals: list[Value]) -> Extent | None:
        causes = []
        for term, rows in literals:
            if term not in self._shapes:
                self._parse([term])
            shape = self._shapes[term]
            if isinstance(shape, Shape):
                return Extent(shape, rows)
            causes.append(shape.cause)
        self.reading.warn(f"skipped a geometry: {printable(causes[0])}", thing)
        return None

    def _warn_of_swapped_axes(self) -> None:
        things = [thing for thing, extent in self.of.items() if extent.shape.system == LON_LAT]
        shapes = np.array([self.of[thing].shape.geometry for thing in things], object)
        reach = np.abs(shapely.bounds(shapes)).reshape(-1, 2, 2).max(axis=1)
        swapped = (reach[:, 0] <= 90) & (reach[:, 1] > 90)
        # Coordinates beyond the globe either way round are taken to be of some plane.
        if swapped.any() and reach.max() <= 180:
            first = min(
                np.array(things)[swapped].tolist(), key=self.reading.quads.terms.__getitem__
            )
            self.reading.warn(
                "its latitude is beyond 90°; are latitude and longitude swapped?", first
            )

    def _drop_unplaceable(self) -> None:
        """Shapes in different systems are compared in longitude and latitude."""
        systems = {extent.shape.system for extent in self.of.values()}
        for system in sorted(systems - {LON_LAT}) if len(systems) > 1 else ():
            things = [thing for thing, extent in self.of.items() if extent.shape.system == system]
            moved = in_lon_lat(
                np.array([self.of[thing].shape.geometry for thing in things]), system
            )
            for place in np.flatnonzero(
                shapely.is_missing(moved) | shapely.is_empty(moved)
            ).tolist():
                self.reading.warn(
                    f"skipped its geometry: it lies outside what {system} can place", things[place]
                )
                self.unsure.add(things[place])
                del self.of[things[place]]
