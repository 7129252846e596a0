"""WKT, GML and GeoJSON literals as shapes."""

import json
import re
import warnings
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from qstr_owl.bridge.space.gml import parse_gml
from qstr_owl.bridge.space.systems import System, swapped, system_named
from qstr_owl.errors import InputError
from qstr_owl.formats.nesting import refuse_deep_wkt
from qstr_owl.reasoning.labels import Array

_WKT = re.compile(r"\s*(?:<([^<>]*)>|SRID=(\d+);)?\s*(.*)", re.DOTALL | re.IGNORECASE)
_CURVED = re.compile(r"\s*(CIRC|COMPOUND|CURVE|MULTICURVE|MULTISURF)", re.IGNORECASE)


class Shape(NamedTuple):
    geometry: Geometry
    system: str
    note: str = ""  # what was repaired


def parse_shapes(texts: list[str]) -> list[Shape | InputError]:
    """Per literal, a valid shape, or why there is none. The syntax is told from the text."""
    geometries = np.full(len(texts), None, object)
    results: list[Shape | InputError | System] = []
    wkt: dict[int, str] = {}
    for place, text in enumerate(texts):
        try:
            parsed, system = _parse_one(text)
        except InputError as error:
            results.append(error)
            continue
        results.append(system)
        if isinstance(parsed, str):
            wkt[place] = parsed
        else:
            geometries[place] = parsed
    with warnings.catch_warnings(action="ignore"):  # numpy remarks on every NaN
        geometries[list(wkt)] = _from_wkt(list(wkt.values()))
        plain = (
            shapely.is_valid(geometries)
            & ~shapely.is_empty(geometries)
            & ~shapely.has_z(geometries)
        )
        plain &= shapely.get_type_id(geometries) != shapely.GeometryType.GEOMETRYCOLLECTION
        turned = np.array([isinstance(r, System) and r.written_north_first for r in results], bool)
        geometries[turned] = swapped(geometries[turned])
        return [
            (Shape(geometry, result.code) if is_plain else _mended(geometry, result.code))
            if isinstance(result, System)
            else result
            for geometry, result, is_plain in zip(geometries, results, plain.tolist(), strict=True)
        ]


def parse_literal(text: str) -> tuple[Geometry, System]:
    """One valid shape, which may be empty or mix dimensions. Raises InputError."""
    parsed, system = _parse_one(text)
    with warnings.catch_warnings(action="ignore"):
        geometry = _from_wkt([parsed])[0] if isinstance(parsed, str) else parsed
        if geometry is not None and geometry.is_empty:
            return geometry, system
        shape = _mended(geometry, system.code, may_mix=True)
    if isinstance(shape, InputError):
        raise shape
    return swapped(shape.geometry) if system.written_north_first else shape.geometry, system


def _from_wkt(texts: list[str]) -> Array:
    try:
        return np.asarray(shapely.from_wkt(np.array(texts, object), on_invalid="fix"))
    except NotImplementedError:  # a curve inside a collection
        return (
            np.concatenate([_from_wkt([text]) for text in texts])
            if len(texts) > 1
            else np.array([None])
        )


def _parse_one(text: str) -> tuple[Geometry | str, System]:
    start = text.lstrip()[:200]
    if start.startswith("{"):
        return _parse_geojson(text)
    if start.startswith("<") and not re.match(
        r"<(https?://|urn:|EPSG:)[^\s<>]*>", start, re.IGNORECASE
    ):
        geometry, name = parse_gml(text)
        return geometry, system_named(name)
    found = _WKT.fullmatch(text)
    assert found
    name, srid, body = found.groups()
    if _CURVED.match(body):
        raise InputError("curved edges are not supported")
    refuse_deep_wkt(body)
    return body or "POINT EMPTY", system_named(f"EPSG:{srid}" if srid else name)


def _parse_geojson(text: str) -> tuple[Geometry, System]:
    try:
        content = json.loads(text)
        name = (content.get("crs") or {}).get("properties", {}).get("name")
        return shapely.from_geojson(text), System(system_named(name).code)
    except (ValueError, AttributeError, TypeError, RecursionError, shapely.errors.ShapelyError):
        raise InputError("it is not valid GeoJSON") from None


def _mended(geometry: Geometry | None, system: str, may_mix: bool = False) -> Shape | InputError:
    if geometry is None:
        return InputError("it is not valid WKT")
    if geometry.is_empty:
        return InputError("it is empty")
    geometry = shapely.force_2d(geometry)
    if not np.isfinite(shapely.get_coordinates(geometry)).all():
        return InputError("a coordinate is not a finite number")
    note = ""
    if not geometry.is_valid:
        note = re.sub(r"\[(.*)\]", r" at \1", shapely.is_valid_reason(geometry)).lower()
        geometry = shapely.make_valid(geometry, method="structure", keep_collapsed=False)
        if geometry.is_empty:
            return InputError(f"nothing is left of it once repaired ({note})")
    if geometry.geom_type == "GeometryCollection":
        geometry = shapely.union_all(geometry)
        if geometry.geom_type == "GeometryCollection" and not may_mix:
            return InputError("it mixes points, lines and areas")
    return Shape(geometry, system, note)
