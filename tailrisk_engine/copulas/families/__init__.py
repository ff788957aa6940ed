"""One file for each kind of copula family, named as in `specs.PAIR_FAMILIES`."""

from importlib import import_module
from importlib.util import find_spec

from tailrisk_engine.copulas.families.base import Family
from tailrisk_engine.specs import PAIR_FAMILIES


def named(name: str) -> type[Family]:
    """Numbered families may share a file: "bb2" is the class Bb2 in bb2.py, or else in bb.py."""
    own = f"{__name__}.{name.replace('-', '_')}"
    file = import_module(own if find_spec(own) else own.rstrip("0123456789"))
    family: type[Family] = getattr(file, name.title().replace("-", ""))
    return family


FAMILIES = {name: named(name) for name in ("indep", *PAIR_FAMILIES)}
