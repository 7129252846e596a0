"""The spatial network of a graph: statements and geometry together."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from qstr_owl.bridge import domains
from qstr_owl.bridge.facts import Evidence, Facts, Kind
from qstr_owl.bridge.graph_network import GraphNetwork
from qstr_owl.bridge.reading import Reading
from qstr_owl.bridge.space.dimensions import assume_regions
from qstr_owl.bridge.space.fitting import fitting_doubt
from qstr_owl.bridge.space.geometry_nodes import GeometryNodes
from qstr_owl.bridge.statements import read_classes, read_same_as
from qstr_owl.catalog import calculus
from qstr_owl.reasoning.arrays import pair_keys
from qstr_owl.reasoning.labels import tables_of
from qstr_owl.reasoning.landmarks import Shapes
from qstr_owl.reasoning.problem import Constraints

if TYPE_CHECKING:  # shapely is imported only for graphs that have geometry
    from qstr_owl.bridge.space.extents import Extent
    from qstr_owl.bridge.space.literals import Shape

_MOST_TRIED_SWAPPED = 100


def space_network(reading: Reading) -> GraphNetwork | None:
    nodes = GeometryNodes(reading)
    has_geometry = reading.options.geometry and (nodes.serialisations or nodes.of)
    if not has_geometry and not any(other.name == domains.SPACE for other in reading.facts):
        return None
    facts = reading.facts_in(calculus(domains.SPACE))
    extents: dict[int, Extent] = {}
    unsure: set[int] = set()
    if has_geometry:
        from qstr_owl.bridge.space.extents import Extents
        from qstr_owl.bridge.space.measure import sorts_of

        found = Extents(reading, nodes, set(facts.things().tolist()))
        extents, unsure = found.of, found.unsure
        reading.counts["geometries"] = len(extents)
        measured = np.array(list(extents), np.int32)
        shapes = np.array([extent.shape.geometry for extent in extents.values()], object)
        facts.add_many(measured, measured, sorts_of(shapes), Kind.SORT)
    read_same_as(reading, facts, facts.things())
    unmeasured = np.setdiff1d(facts.things(), list(extents), assume_unique=True)
    read_classes(reading, facts, unmeasured)
    by_geometry_class = _read_geometry_classes(
        reading, facts, nodes, set(nodes.of) & set(unmeasured.tolist())
    )
    assume_regions(facts, len(reading.quads.terms), list(unsure | by_geometry_class))
    network = GraphNetwork(
        reading, facts, geometry_rows={thing: e.rows for thing, e in extents.items()}
    )
    by_node = {int(network.node_of[thing]): extent.shape for thing, extent in extents.items()}
    if extents:
        network.landmarks = _measured(network, extents)
        _warn_if_swapping_helps(network, by_node)
    network.doubt = partial(fitting_doubt, shapes=by_node)
    return network


def _read_geometry_classes(
    reading: Reading, facts: Facts, nodes: GeometryNodes, things: set[int]
) -> set[int]:
    """Give things the sort of their one geometry. Returns those whose several are not all areas."""
    sorts: dict[int, tuple[int, tuple[int, ...]]] = {}
    for known, instances, rows, axioms in reading.schema.instances() if things else ():
        sort = reading.mappings.sorts.get(known)
        if sort and sort.calculus is facts.calculus:
            for node, row in zip(instances.tolist(), rows.tolist(), strict=True):
                sorts.setdefault(node, (sort.bits, (row, *axioms)))
    region, unsure = facts.calculus["AA_EQ"].bits, set()
    for thing in things:
        typed = [(*sorts[node], link) for node, link in nodes.of[thing] if node in sorts]
        if len(typed) == len(nodes.of[thing]) == 1:
            bits, (row, *axioms_used), link = typed[0]
            facts.add(thing, thing, bits, Kind.CLASS, Evidence((row,), (*axioms_used, *link)))
        elif typed and all(bits != region for bits, _, _ in typed):
            unsure.add(thing)
    return unsure


def _measured(network: GraphNetwork, extents: "dict[int, Extent]") -> Shapes:
    from qstr_owl.bridge.space.measure import measure

    nodes = np.sort(network.node_of[list(extents)])
    shapes = [extents[thing].shape for thing in network.things[nodes].tolist()]
    reading = network.reading
    a, b, label = (reading.options.measure or measure)(
        np.array([shape.geometry for shape in shapes], object),
        [shape.system for shape in shapes],
        reading.options.tolerance,
        reading.budget,
    )
    label = np.where(a < b, label, tables_of(network.calculus).converses(label))
    a, b, label = Constraints(nodes[np.minimum(a, b)], nodes[np.maximum(a, b)], label).intersected()
    mask = np.zeros(network.size, bool)
    mask[nodes] = True
    return Shapes(network.calculus, mask, pair_keys(a, b), label)


def _warn_if_swapping_helps(network: GraphNetwork, shapes: "dict[int, Shape]") -> None:
    """Of things said to meet whose shapes lie apart, but would not with the axes of one exchanged."""
    import shapely

    from qstr_owl.bridge.space.systems import LON_LAT, in_lon_lat, swapped

    problem, apart = network.problem, np.uint64(network.calculus.apart_bits)
    assert problem.landmarks
    a, b, label = problem.links
    meeting = problem.links.take(
        problem.is_landmark[a] & problem.is_landmark[b] & (label & apart == 0)
    )
    wrong = meeting.take(problem.landmarks.between(meeting.a, meeting.b) & apart != 0)
    for i, j, _ in sorted(wrong.tuples())[:_MOST_TRIED_SWAPPED]:
        for one, other in ((shapes[i], shapes[j]), (shapes[j], shapes[i])):
            if one.system == LON_LAT and shapely.intersects(
                swapped(one.geometry), in_lon_lat(np.array([other.geometry]), other.system)[0]
            ):
                network.reading.warn(
                    f"{network.name(i)} and {network.name(j)} are said to meet, and their shapes "
                    "would if one had its axes exchanged; are latitude and longitude swapped?"
                )
                return
