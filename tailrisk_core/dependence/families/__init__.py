"""One file for each kind of copula family, named as in `study.specs.PAIR_FAMILIES`."""

from importlib import import_module

from tailrisk_core.dependence.families.base import Family
from tailrisk_core.study.specs import PAIR_FAMILIES


def named(name: str) -> type[Family]:
    """Numbered families share a file: "bb1" is the class Bb1 in bb.py."""
    file = import_module(f"{__name__}.{name.rstrip('0123456789')}")
    family: type[Family] = getattr(file, name.capitalize())
    return family


FAMILIES = {name: named(name) for name in ("indep", *PAIR_FAMILIES)}
