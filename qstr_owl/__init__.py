"""Qualitative spatial and temporal reasoning for knowledge graphs.

The names in `__all__` are the public interface. Each is imported when it is first used, so that
the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qstr_owl.algebra import Calculus, Relation
    from qstr_owl.bridge.api import check, enrich, realize, reduce, relate
    from qstr_owl.bridge.report import Report
    from qstr_owl.catalog import calculus
    from qstr_owl.catalog.auditing import audit
    from qstr_owl.catalog.listing import calculi
    from qstr_owl.catalog.models import Model
    from qstr_owl.catalog.network_files import read_networks, write_networks
    from qstr_owl.catalog.pictures import draw
    from qstr_owl.catalog.saving import write_calculus
    from qstr_owl.catalog.scenes import qualify
    from qstr_owl.catalog.translation import translate
    from qstr_owl.errors import InputError, LimitError, QstrError, TimeLimitError
    from qstr_owl.export.api import export_to, prove
    from qstr_owl.reasoning.network import Network
    from qstr_owl.reasoning.solution import Verdict
    from qstr_owl.sparql.api import inferring, query, serve
    from qstr_owl.sparql.snapshot import InconsistentError

    __version__: str

__all__ = [
    "Calculus",
    "InconsistentError",
    "InputError",
    "LimitError",
    "Model",
    "Network",
    "QstrError",
    "Relation",
    "Report",
    "TimeLimitError",
    "Verdict",
    "audit",
    "calculi",
    "calculus",
    "check",
    "draw",
    "enrich",
    "export_to",
    "inferring",
    "prove",
    "qualify",
    "query",
    "read_networks",
    "realize",
    "reduce",
    "relate",
    "serve",
    "translate",
    "write_calculus",
    "write_networks",
]

_HOMES = {
    "algebra": ("Calculus", "Relation"),
    "bridge.api": ("check", "enrich", "realize", "reduce", "relate"),
    "bridge.report": ("Report",),
    "catalog": ("calculus",),
    "catalog.listing": ("calculi",),
    "catalog.models": ("Model",),
    "catalog.pictures": ("draw",),
    "catalog.saving": ("write_calculus",),
    "catalog.scenes": ("qualify",),
    "catalog.translation": ("translate",),
    "catalog.auditing": ("audit",),
    "errors": ("InputError", "LimitError", "QstrError", "TimeLimitError"),
    "export.api": ("export_to", "prove"),
    "catalog.network_files": ("read_networks", "write_networks"),
    "reasoning.network": ("Network",),
    "reasoning.solution": ("Verdict",),
    "sparql.api": ("inferring", "query", "serve"),
    "sparql.snapshot": ("InconsistentError",),
}


def _first_use(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("qstr-owl")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:  # or a type checker would take any misspelt name for one of ours
    __getattr__ = _first_use


def __dir__() -> list[str]:
    return __all__
