"""GeoSPARQL 1.0's functions on geometry literals. Each raises InputError where it has no value."""

import math
import re
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import rdflib
import shapely
from rdflib.term import Node
from shapely import Geometry

from qstr_owl.bridge.mapping_files import load_mappings
from qstr_owl.bridge.mappings import Meaning
from qstr_owl.bridge.space import measure
from qstr_owl.bridge.space.gml import gml_text
from qstr_owl.bridge.space.literals import parse_literal
from qstr_owl.bridge.space.systems import System, converted, crs, swapped
from qstr_owl.bridge.vocabulary import GEO, Namespace
from qstr_owl.catalog.cells import typed_name
from qstr_owl.errors import InputError
from qstr_owl.reasoning.budget import Budget
from qstr_owl.sparql.rdfs import TOPOLOGY
from qstr_owl.sparql.units import unit_named

GEOF = Namespace("http://www.opengis.net/def/function/geosparql/")
_PATTERN = re.compile(r"[TF012*]{9}")
# The only two whose meaning leaves some pairs with a line open.
_PRINTED = {"ehCovers": "T*TFT*FF*", "ehCoveredBy": "TFF*TFT**"}


class _Value(NamedTuple):
    shape: Geometry  # east first
    system: System
    syntax: str

    def literal(self, shape: Geometry) -> rdflib.Literal:
        """Another shape, in this one's reference system and syntax."""
        written = swapped(shape) if self.system.written_north_first else shape
        if self.syntax == "geoJSON":
            text = shapely.to_geojson(self._replace(shape=shape).shape_in("OGC:CRS84"))
        elif self.syntax == "gml":
            text = gml_text(written, self.system.iri)
        else:
            text = f"<{self.system.iri}> {shapely.to_wkt(written, rounding_precision=-1)}"
        return rdflib.Literal(text, datatype=f"{GEO}{self.syntax}Literal")

    def shape_in(self, code: str) -> Geometry:
        if self.shape.is_empty:
            return self.shape
        moved = converted(np.array([self.shape]), self.system.code, code)[0]
        if moved is None:
            raise InputError(f"a shape in {self.system.code} cannot be placed in {code}")
        return moved


def _read(node: Node) -> _Value:
    if not isinstance(node, rdflib.Literal):
        raise InputError("it takes geometry literals, such as the value of geo:asWKT")
    return _parsed(str(node), str(node.datatype))


@lru_cache(maxsize=4096)
def _parsed(text: str, datatype: str) -> _Value:
    named = (syntax for syntax in ("gml", "geoJSON") if datatype == f"{GEO}{syntax}Literal")
    try:
        return _Value(*parse_literal(text), next(named, "wkt"))
    except InputError as error:
        raise InputError(f"a geometry is unusable: {error.cause}") from None


def _both(first: Node, second: Node) -> tuple[_Value, Geometry]:
    """Calculations are in the reference system of the first."""
    one = _read(first)
    return one, _read(second).shape_in(one.system.code)


@cache
def _meaning(name: str) -> Meaning:
    return load_mappings().meanings[GEO[name]]


def _topological(name: str, first: Node, second: Node) -> rdflib.Literal:
    """The same answer as the property of that name gives."""
    a, b = _read(first), _read(second)
    shapes = np.array([a.shape, b.shape])
    if (empty := shapely.is_empty(shapes)).any():
        equal = name.endswith("Equals") and bool(empty.all())
        return rdflib.Literal(equal or name.endswith("Disjoint"))
    if "GeometryCollection" in (a.shape.geom_type, b.shape.geom_type):  # of mixed dimensions
        if not name.startswith("sf"):
            raise InputError("only the sf functions take a mix of points, lines and areas")
        test = getattr(shapely, name[2:].lower())
        return rdflib.Literal(bool(test(a.shape, b.shape_in(a.system.code))))
    meaning, label = _meaning(name), _label(a, b)
    if name in _PRINTED and label & meaning.necessary and label & ~meaning.sufficient:
        return relate(first, second, rdflib.Literal(_PRINTED[name]))
    return rdflib.Literal(not label & ~meaning.sufficient)


def _label(a: _Value, b: _Value) -> int:
    if a.system.code == b.system.code:
        return int(measure.relate(np.array([a.shape]), np.array([b.shape]))[0])
    for value in (a, b):
        value.shape_in("OGC:CRS84")  # `measure` would take a shape it cannot place to be apart
    ordered = np.array([a.shape, b.shape])
    first, _, labels = measure.measure(ordered, [a.system.code, b.system.code], 0, Budget())
    pla = _meaning("sfDisjoint").calculus
    if not len(labels):
        one, other = shapely.get_dimensions(ordered).tolist()
        return pla[typed_name(one, other, "DC")].bits
    return pla.converse_bits(int(labels[0])) if first[0] else int(labels[0])


def relate(first: Node, second: Node, pattern: Node) -> rdflib.Literal:
    if not _PATTERN.fullmatch(str(pattern).upper()):
        raise InputError("the pattern must be nine of T, F, 0, 1, 2 and *")
    one, other = _both(first, second)
    return rdflib.Literal(bool(shapely.relate_pattern(one.shape, other, str(pattern).upper())))


def _scale(system: System, units: Node) -> tuple[float, Any]:
    """The size of the unit in coordinates; or in metres, with the ellipsoid to measure them on."""
    unit, reference = unit_named(str(units)), crs(system.code)
    own = reference.axis_info[0].unit_conversion_factor
    if unit.is_angle == reference.is_geographic:
        return unit.size / own, None
    if unit.is_angle or not math.isclose(own, math.radians(1)):
        raise InputError(f"{system.code} cannot be measured in <{units}>")
    return unit.size, reference.get_geod()


def distance(first: Node, second: Node, units: Node) -> rdflib.Literal:
    from qstr_owl.sparql import geodesy

    one, other = _both(first, second)
    if one.shape.is_empty or other.is_empty:
        raise InputError("an empty geometry is at no distance")
    size, earth = _scale(one.system, units)
    length = geodesy.distance(earth, one.shape, other) if earth else one.shape.distance(other)
    return rdflib.Literal(float(length / size))


def buffer(geometry: Node, radius: Node, units: Node) -> rdflib.Literal:
    from qstr_owl.sparql import geodesy

    value = _read(geometry)
    size, earth = _scale(value.system, units)
    try:
        width = float(str(radius)) * size
    except ValueError:
        width = math.nan
    if not math.isfinite(width):
        raise InputError("the radius must be a number")
    return value.literal(
        geodesy.buffer(earth, value.shape, width) if earth else value.shape.buffer(width)
    )


def _of_one(operation: Callable[[Geometry], Geometry], geometry: Node) -> rdflib.Literal:
    value = _read(geometry)
    if (shape := operation(value.shape)) is None:
        raise InputError("it has no value for a mix of points, lines and areas")
    return value.literal(shape)


def _of_two(operation: Callable[..., Geometry], first: Node, second: Node) -> rdflib.Literal:
    one, other = _both(first, second)
    return one.literal(operation(one.shape, other))


def _envelope(shape: Geometry) -> Geometry:
    box = shape.envelope
    return box if box.is_valid else box.convex_hull  # that of a level line has no area


def get_srid(geometry: Node) -> rdflib.Literal:
    return rdflib.Literal(_read(geometry).system.iri, datatype=rdflib.XSD.anyURI)


GEOMETRY_FUNCTIONS: dict[str, Callable[..., Node]] = {
    **{name: partial(_topological, name) for name in TOPOLOGY},
    "relate": relate,
    "distance": distance,
    "buffer": buffer,
    "convexHull": partial(_of_one, shapely.convex_hull),
    "envelope": partial(_of_one, _envelope),
    "boundary": partial(_of_one, shapely.boundary),
    "intersection": partial(_of_two, shapely.intersection),
    "union": partial(_of_two, shapely.union),
    "difference": partial(_of_two, shapely.difference),
    "symDifference": partial(_of_two, shapely.symmetric_difference),
    "getSRID": get_srid,
}
