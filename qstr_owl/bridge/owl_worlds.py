"""Reading from and adding to owlready2's worlds and ontologies."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from qstr_owl.bridge.vocabulary import BASE
from qstr_owl.formats.quads import DEFAULT_GRAPH, Quads

INFERRED = f"{BASE}inferred"


def is_owlready(source: object) -> bool:
    """Told without importing owlready2, which is optional."""
    return any(
        kind.__module__.startswith("owlready2") and kind.__name__ in ("World", "Ontology")
        for kind in type(source).__mro__
    )


def quads_of_owlready(source: Any) -> Quads:
    """All of a world; or an ontology with what it imports, as far as that is loaded."""
    from qstr_owl.formats.rdflib_graphs import terms_in

    world = source.world
    view = world.as_rdflib_graph()
    if source is world:
        graphs = [view]
    else:
        graphs = list(map(view.get_context, source.indirectly_imported_ontologies()))
    return Quads.of(chain.from_iterable(terms_in(graph, DEFAULT_GRAPH) for graph in graphs))


def add_to_owlready(source: Any, triples: Iterable[tuple[Any, Any, Any]], name: str) -> None:
    """Into the ontology of that name, or else `source` itself; a world gets one for the purpose."""
    world = source.world
    if name or source is world:
        source = world.get_ontology(name[1:-1] or INFERRED)
    view = world.as_rdflib_graph()
    with source:  # this way, objects that are already loaded show the new values
        for triple in triples:
            view.add(triple)
