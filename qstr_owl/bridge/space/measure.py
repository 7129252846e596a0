"""Topological relations from geometry, for just the pairs that a spatial index puts together."""

import os
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import combinations

import numpy as np
import shapely

from qstr_owl.bridge import domains
from qstr_owl.bridge.space.systems import LON_LAT, in_lon_lat, metres_per_unit
from qstr_owl.catalog import calculus
from qstr_owl.catalog.cells import AREAS, POINTS, matrix_relation, typed_name
from qstr_owl.reasoning.budget import Budget
from qstr_owl.reasoning.labels import Array
from qstr_owl.reasoning.problem import Constraints

_BATCH = 2048
_ALL = slice(None)
# Converting coordinates moves a shared border a little; in degrees, about a centimetre.
_CONVERSION_SLACK = 1e-7


def sorts_of(geometries: Array) -> Array:
    """Per shape, the relation of pla that it has to itself."""
    pla = calculus(domains.SPACE)
    dimensions = shapely.get_dimensions(geometries)
    sorts = np.array([pla[name].bits for name in ("PP_EQM", "LL_EQ", "AA_EQ")], np.uint64)[
        dimensions
    ]
    low_x, low_y, high_x, high_y = shapely.bounds(geometries).T
    sorts[(dimensions == POINTS) & (low_x == high_x) & (low_y == high_y)] = pla["PP_EQ"].bits
    result: Array = sorts
    return result


def relate(first: Array, second: Array) -> Array:
    """The relations of pla between pairs of shapes. Equal points get both of their relations."""
    dimensions = np.stack([shapely.get_dimensions(first), shapely.get_dimensions(second)])
    label = np.full(len(first), calculus(domains.SPACE)["AA_EC"].bits, np.uint64)
    # Most neighbouring areas just touch. That test stops early and, unlike `relate`, lets threads run.
    touching = (dimensions == AREAS).all(axis=0)
    touching[touching] = shapely.touches(first[touching], second[touching])
    matrices = shapely.relate(first[~touching], second[~touching]).tolist()
    label[~touching] = np.fromiter(
        map(_label, matrices, *dimensions[:, ~touching].tolist()), np.uint64
    )
    return label


@cache
def _label(matrix: str, first: int, second: int) -> int:
    name = typed_name(first, second, matrix_relation(matrix, first, second))
    return calculus(domains.SPACE)["PP_EQ|PP_EQM" if name == "PP_EQ" else name].bits


def measure(
    geometries: Array, systems: list[str], tolerance: float, budget: Budget, share: slice = _ALL
) -> Constraints:
    """Each pair of shapes that are not apart, once. `tolerance` is in the commonest system's unit.

    Shares that divide a list among them divide the pairs among them too.
    """
    codes = np.array(systems)
    members = {
        system: np.flatnonzero(codes == system).astype(np.int32) for system in sorted(set(systems))
    }
    counts = Counter(sorted(systems))
    metres = tolerance and tolerance * metres_per_unit(counts.most_common(1)[0][0])
    found = [Constraints.of(calculus(domains.SPACE), [])]
    for system, mine in members.items():
        slack = tolerance and metres / metres_per_unit(system)
        found += _pairs(geometries, mine, mine, slack, budget, share)
    if len(members) > 1:
        moved = geometries.copy()
        for system, mine in members.items():
            moved[mine] = in_lon_lat(geometries[mine], system)
        slack = max(metres / metres_per_unit(LON_LAT), _CONVERSION_SLACK)
        for mine, others in combinations(members.values(), 2):
            found += _pairs(moved, mine, others, slack, budget, share)
    return Constraints.joined(found)


def _pairs(
    geometries: Array, mine: Array, others: Array, slack: float, budget: Budget, share: slice
) -> Iterator[Constraints]:
    apart = np.uint64(calculus(domains.SPACE).apart_bits)
    tree = shapely.STRtree(geometries[others])
    slivers = _Slivers(geometries, np.union1d(mine, others), slack) if slack else None

    def batch(start: int) -> Constraints:
        chosen = mine[share][start : start + _BATCH]
        reach = geometries[chosen]
        if slack:
            reach = shapely.box(*(shapely.bounds(reach) + slack * np.array([-1, -1, 1, 1])).T)
        left, right = tree.query(reach)
        a, b = chosen[left], others[right]
        if mine is others:
            a, b = a[a < b], b[a < b]
        label = relate(geometries[a], geometries[b])
        if slivers:
            slivers.absorb(a, b, label)
        return Constraints(a, b, label).take(label & apart == 0)

    # Bounds are cached first, as threads must only read.
    shapely.bounds(geometries[mine])
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        pairs = 0
        for done, found in enumerate(pool.map(batch, range(0, len(mine[share]), _BATCH))):
            budget.tick("measuring geometry", done * _BATCH, len(mine))
            budget.allow_pairs(pairs := pairs + len(found.a))
            yield found
    finally:
        pool.shutdown(cancel_futures=True)


class _Slivers:
    """Overlaps, gaps and overhangs between areas that are narrower than `slack` do not count."""

    def __init__(self, geometries: Array, among: Array, slack: float) -> None:
        self.geometries, self.slack = geometries, slack
        self.cores, self.trimmed = np.full((2, len(geometries)), None, object)
        areas = among[shapely.get_dimensions(geometries[among]) == AREAS]
        self.trimmed[areas] = shapely.buffer(geometries[areas], -slack)
        # A shape that is all sliver is compared exactly.
        self.wide = ~shapely.is_missing(self.trimmed) & ~shapely.is_empty(self.trimmed)
        self.cores[self.wide] = shapely.buffer(geometries[self.wide], -slack / 2)

    def absorb(self, a: Array, b: Array, label: Array) -> None:
        pla = calculus(domains.SPACE)
        places = np.flatnonzero(self.wide[a] & self.wide[b] & (label != pla["AA_EC"].bits))
        a, b = a[places], b[places]
        first, second = self.geometries[a], self.geometries[b]
        overlap = shapely.intersects(self.cores[a], self.cores[b])
        inside = overlap & shapely.covers(second, self.trimmed[a])
        around = overlap & shapely.covers(first, self.trimmed[b])
        near = shapely.dwithin(shapely.boundary(first), shapely.boundary(second), self.slack)
        cases = {
            "EQ": inside & around, "TPP": inside & near, "NTPP": inside, "TPPi": around & near,
            "NTPPi": around, "PO": overlap, "EC": near | (label[places] != pla["AA_DC"].bits),
        }  # fmt: skip
        names = [np.uint64(pla[f"AA_{name}"].bits) for name in cases]
        label[places] = np.select(list(cases.values()), names, label[places])
