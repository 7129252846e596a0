"""Coordinate reference systems: their names, their order of axes, and converting between them."""

import re
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from qstr_owl.errors import InputError
from qstr_owl.reasoning.labels import Array

if TYPE_CHECKING:
    import pyproj

LON_LAT = "OGC:CRS84"
_OGC = "http://www.opengis.net/def/crs/"
# These names follow the authority's axis order; the short ones are east then north by custom.
_OFFICIAL = re.compile(
    r"(?:https?://www\.opengis\.net/def/crs/|urn:(?:x-)?ogc:def:crs:)(\w+)[/:](?:[\d.]*[/:])?(\w+)/?",
    re.IGNORECASE,
)
_SHORT = re.compile(r"(?:EPSG:|https?://www\.opengis\.net/gml/srs/epsg\.xml#)(\d+)", re.IGNORECASE)


class System(NamedTuple):
    """A reference system. Shapes in it are held east first."""

    code: str
    written_north_first: bool = False

    @property
    def iri(self) -> str:
        """A name under which coordinates have the order in which they were written."""
        authority, number = self.code.split(":")
        if self.code == LON_LAT:
            return _OGC + ("EPSG/0/4326" if self.written_north_first else "OGC/1.3/CRS84")
        official = f"{_OGC}{authority}/{'1.3' if authority == 'OGC' else 0}/{number}"
        return official if system_named(official) == self else self.code


def swapped(geometries: Geometry | Array) -> Geometry | Array:
    """With the two axes exchanged."""
    return shapely.transform(geometries, lambda xy: xy[:, ::-1])


@cache
def system_named(name: str | None) -> System:
    if name is None:
        return System(LON_LAT)
    official, short = _OFFICIAL.fullmatch(name.strip()), _SHORT.fullmatch(name.strip())
    code = (
        f"{official[1]}:{official[2]}".upper() if official else f"EPSG:{short[1]}" if short else ""
    )
    if code in (LON_LAT, "OGC:CRS84H", "EPSG:4326", "EPSG:4979"):
        return System(LON_LAT, bool(official) and code.startswith("EPSG"))
    axes = crs(code).axis_info if code else []
    if len(axes) < 2:
        raise InputError(f"its reference system {name[:100]} is unknown")
    north_first = axes[0].direction in ("north", "south") and axes[1].direction in ("east", "west")
    north_first |= axes[0].name == "Northing"  # polar systems have both axes pointing one way
    return System(code, bool(official) and north_first)


@cache
def crs(code: str) -> "pyproj.CRS":
    import pyproj

    try:
        return pyproj.CRS.from_authority(*code.split(":"))
    except pyproj.exceptions.CRSError:
        raise InputError(f"its reference system {code} is unknown") from None


def in_lon_lat(geometries: Array, code: str) -> Array:
    """The shapes in longitude and latitude; None for one that cannot be brought there."""
    return converted(geometries, code, LON_LAT)


@cache
def _transformer(source: str, target: str) -> "pyproj.Transformer":
    import pyproj

    return pyproj.Transformer.from_crs(crs(source), crs(target), always_xy=True)


def converted(geometries: Array, source: str, target: str) -> Array:
    """The shapes in another system; None for one that cannot be brought there."""
    if source == target:
        return geometries
    import pyproj

    try:
        convert = _transformer(source, target).transform
    except pyproj.exceptions.ProjError:
        return np.full(len(geometries), None, object)
    moved: Array = shapely.transform(geometries, convert, interleaved=False)
    moved[~np.isfinite(shapely.bounds(moved)).all(axis=1)] = None
    broken = ~shapely.is_valid(moved) & ~shapely.is_missing(moved)
    moved[broken] = shapely.make_valid(moved[broken], method="structure", keep_collapsed=False)
    return moved


def metres_per_unit(code: str) -> float:
    """Roughly; a degree is taken at the equator."""
    if code == LON_LAT or crs(code).is_geographic:
        return 111_320.0
    return float(crs(code).axis_info[0].unit_conversion_factor)
