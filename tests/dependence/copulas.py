"""Example copulas, and their twins in pyvinecopulib."""

import numpy as np
import pyvinecopulib as pv
from scipy import stats

from tailrisk_engine.copulas.pair import FAMILIES, PairCopula

_PARAMETERS = {
    "gaussian": [(0.6,), (-0.4,)],
    "student": [(0.55, 4.3), (-0.3, 12.0)],
    "frank": [(5.0,), (-3.0,)],
    "clayton": [(1.8,)],
    "gumbel": [(1.7,)],
    "joe": [(2.1,)],
    "bb1": [(0.6, 1.4)],
    "bb6": [(1.4, 1.5)],
    "bb7": [(1.6, 0.9)],
    "bb8": [(3.0, 0.7)],
    "tawn": [(0.4, 0.9, 2.5)],
}

EXAMPLES = [
    PairCopula(family, rotation, parameters)
    for family, choices in _PARAMETERS.items()
    for parameters in choices
    for rotation in ((0, 90, 180, 270) if FAMILIES[family].rotates else (0,))
]


def twin(copula):
    column = np.array(copula.parameters, dtype=float).reshape(-1, 1)
    return pv.Bicop(getattr(pv.families, copula.family), copula.rotation, column)


def correlated_uniforms(seed, dimension=5, size=500):
    rng = np.random.default_rng(seed)
    mixed = rng.normal(size=(dimension, dimension)) @ rng.standard_t(5, (dimension, size))
    return stats.rankdata(mixed, axis=1) / (size + 1)


def controls(kind, families):
    family_set = [getattr(pv.families, name) for name in families]
    return kind(family_set=family_set, preselect_families=False)
