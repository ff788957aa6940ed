"""Our copulas as pyvinecopulib's own objects. It is imported on first use, which takes a second."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tailrisk_engine import TailriskError
from tailrisk_engine.copulas import PairCopula, Vine, bicop, family_label

LARGEST_NU = 50  # of pyvinecopulib's Student copula


def their_family(family: str) -> Any:
    """None if pyvinecopulib lacks it."""
    import pyvinecopulib as pv

    return pv.families.BicopFamily.__members__.get(family)


def is_beyond_their_nu(copula: PairCopula) -> bool:
    """By more than rounding."""
    return copula.family == "student" and copula.parameters[1] > LARGEST_NU + 1e-6


def to_bicop(copula: PairCopula) -> Any:
    if their_family(copula.family) is None:
        raise TailriskError(f"pyvinecopulib lacks the {family_label(copula.family)} copula.")
    return bicop(copula.family, copula.rotation, copula.parameters)


def from_bicop(bicop: Any) -> PairCopula:
    return PairCopula(bicop.family.name, bicop.rotation, tuple(bicop.parameters.ravel().tolist()))


def _layout(vine: Vine) -> tuple[Any, list[list[PairCopula]]]:
    """The R-vine structure, and the copulas by tree and column of its matrix.

    A column holds one variable's partners, tree by tree: those that are drawn before it.
    """
    import pyvinecopulib as pv

    vine = vine.whole()
    size, order, links = vine.dimension, vine.sampling_order(), vine.conditionals({}).links
    matrix = np.zeros((size, size), dtype=np.uint64)
    copulas: list[list[PairCopula]] = [[] for _ in range(size - 1)]
    for column, position in enumerate(reversed(range(size))):
        variable, given = order[position], frozenset(order[:position])
        matrix[position, column] = variable + 1
        for tree in reversed(range(position)):
            partner, copula = links[variable, given]
            matrix[tree, column] = partner + 1
            copulas[tree].append(copula.swapped())
            given -= {partner}
    return pv.RVineStructure.from_matrix(matrix), copulas


def to_structure(vine: Vine) -> Any:
    return _layout(vine)[0]


def to_pyvinecopulib(vine: Vine, names: Sequence[str] = ()) -> Any:
    """A `Vinecop` with our structure and parameters, in which our variable k is k + 1."""
    import pyvinecopulib as pv

    names = names or [str(x + 1) for x in range(vine.dimension)]
    if beyond := [edge.tree for edge in vine.edges if is_beyond_their_nu(edge.copula)]:
        raise TailriskError(
            f"pyvinecopulib cannot express this vine: its Student ν stops at {LARGEST_NU}, "
            f"and ours is larger from tree {beyond[0]} on. Use {beyond[0]} markets or fewer."
        )
    lacking: dict[str, list[str]] = {}
    for edge in vine.edges:
        pair = f"{names[edge.first]} – {names[edge.second]}"
        if their_family(edge.copula.family) is None:
            lacking.setdefault(f"the {family_label(edge.copula.family)} copula", []).append(pair)
        if edge.moves:
            lacking.setdefault("copulas that move through time", []).append(pair)
    if lacking:
        parts = " and ".join(f"{part} ({', '.join(pairs)})" for part, pairs in lacking.items())
        raise TailriskError(f"pyvinecopulib cannot express this vine: it lacks {parts}.")
    structure, copulas = _layout(vine)
    pairs = [[to_bicop(copula) for copula in tree] for tree in copulas]
    return pv.Vinecop.from_structure(structure, pair_copulas=pairs)
