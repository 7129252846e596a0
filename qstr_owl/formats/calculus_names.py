"""What all calculus files must keep to: how things may be named, and how many there may be."""

import re
from collections.abc import Sequence

from qstr_owl.errors import InputError

RELATION_NAME = r'[^\s()"#|,*]+'
CALCULUS_NAME = r"[A-Za-z0-9][A-Za-z0-9._+-]*"
MOST_RELATIONS = 1200  # closure's tables grow with the cube, and here reach 2 GB


def calculus_name(text: str) -> str:
    """The nearest that is allowed, for formats that have no rule of their own."""
    return re.sub(r"[^A-Za-z0-9._+-]+", "-", text).lstrip("._+-") or "imported"


def allow_relations(count: int) -> None:
    if count > MOST_RELATIONS:
        raise InputError(f"a calculus may have {MOST_RELATIONS:,} base relations at most")


def check_relations(names: Sequence[str]) -> None:
    """Raises InputError."""
    if not names or len(set(names)) < len(names):
        raise InputError("each base relation must be listed once")
    allow_relations(len(names))
    for name in names:
        if not re.fullmatch(RELATION_NAME, name):
            raise InputError(f"{name!r} cannot name a relation")
