"""The built-in calculi: their meanings, the derivation of their tables, and look-up by name."""

from qstr_owl.catalog.lookup import builtin_names, calculus

__all__ = ["builtin_names", "calculus"]
