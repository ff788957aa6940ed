"""One file for each model of volatility, named as in `specs.VOLATILITY_MODELS`."""

from dataclasses import replace
from functools import cache
from importlib import import_module
from inspect import getmembers, isclass

from tailrisk_engine.filters.volatility.base import VolatilityModel
from tailrisk_engine.specs import FilterSpec


@cache
def named(name: str, p: int = 1, q: int = 1) -> VolatilityModel:
    """The one model that the file of this name defines."""
    file = import_module(f"{__name__}.{name}")
    own = (x for _, x in getmembers(file, isclass) if x.__module__ == file.__name__)
    (kind,) = (x for x in own if issubclass(x, VolatilityModel))
    model: VolatilityModel = kind(p, q)
    return model


def of(spec: FilterSpec) -> VolatilityModel:
    return named(spec.vol, spec.p, spec.q)


def without_idle_lags(spec: FilterSpec) -> FilterSpec:
    """So that specs which mean the same filter share their results."""
    return spec if of(spec).has_lags else replace(spec, p=1, q=1)


def label(spec: FilterSpec) -> str:
    means = {"constant": "", "zero": "zero-mean ", "ar1": "AR(1)-", "lead-lag": "lead-lag "}
    means["ridge"] = "ridge "
    name = of(spec).label + f"({spec.p},{spec.q})" * of(spec).has_lags
    return f"{means.get(spec.mean, f'ARMA({spec.ar},{spec.ma})-')}{name}-{spec.dist}"
