"""Our filters as arch's own objects. It is imported on first use, which takes two seconds."""

from dataclasses import replace
from string import digits
from typing import Any

import numpy as np

from tailrisk_core.returns.aligned import Returns
from tailrisk_engine import FilterSpec, TailriskError
from tailrisk_engine.filters import Filter, volatility as models

# arch's name for each of our models, and whether it has a term for the sign of a shock.
_PROCESSES = {
    "garch": ("GARCH", False),
    "igarch": ("GARCH", False),
    "gjr": ("GARCH", True),
    "egarch": ("EGARCH", True),
    "aparch": ("APARCH", True),
    "none": ("ConstantVariance", False),
}
_LAWS = {"normal": "Normal", "t": "StudentsT", "skew-t": "SkewStudent", "ged": "GeneralizedError"}
_ORDER = ("mu", "ar", "lead", "omega", "alpha", "gamma", "beta", "delta", "nu", "lambda")


def lacking_model(spec: FilterSpec) -> list[str]:
    """The parts without which arch cannot even run this filter at our estimates."""
    model = models.of(spec)
    name = (model.title or model.label).lower().removesuffix(" filter")
    parts = {
        # Its MAMean takes no autoregression, and starts the variance from other shocks.
        "the ARMA mean": spec.ma,
        f"the {name} filter": spec.vol not in _PROCESSES,
        f"the {spec.dist} law": spec.dist not in _LAWS,
    }
    return [part for part, used in parts.items() if used]


def lacking_inputs(fitted: Filter, returns: Returns) -> list[str]:
    """The parts that arch lacks, but that we can apply to the returns before it sees them."""
    spans = returns.own_days(fitted.column).spans
    parts = {
        "the ridge mean": fitted.design.ridge,
        "the scaling of returns that span closed days": spans is not None and (spans != 1).any(),
    }
    return [part for part, used in parts.items() if used]


def nearest_in_arch(spec: FilterSpec) -> FilterSpec:
    """The filter itself if arch can estimate it. It can run an IGARCH, but not impose its sum."""
    if spec.ma:
        spec = replace(spec, ma=0) if spec.ar else replace(spec, mean="constant", ma=0)
    vol = "garch" if spec.vol == "igarch" else spec.vol if spec.vol in _PROCESSES else "gjr"
    return replace(spec, vol=vol, dist=spec.dist if spec.dist in _LAWS else "t")


def arch_law(spec: FilterSpec) -> Any:
    """None if arch lacks it."""
    from arch import univariate

    return getattr(univariate, _LAWS[spec.dist])() if spec.dist in _LAWS else None


def arch_parameters(fitted: Filter) -> dict[str, float]:
    """In arch's order. A ridge mean is no part of its model."""
    values = fitted.parameters
    kinds = _ORDER[_ORDER.index("omega") :] if fitted.design.ridge else _ORDER
    return {name: values[name] for kind in kinds for name in values if name.rstrip(digits) == kind}


def unfitted_model(fitted: Filter, returns: Returns) -> Any:
    """arch's model of the same days, with any `lacking_inputs` already applied to them."""
    import pandas as pd
    from arch import univariate

    spec, column = fitted.spec, fitted.column
    process, signed = _PROCESSES[spec.vol]
    lags = (spec.p, spec.p * signed, spec.q) if models.of(spec).has_lags else ()
    parts = {"volatility": getattr(univariate, process)(*lags), "distribution": arch_law(spec)}
    parts["rescale"] = False
    dates, name = pd.DatetimeIndex(returns.dates[returns.own_rows(column)]), returns.names[column]
    if lacking_inputs(fitted, returns):
        y = pd.Series(fitted.sample.y * fitted.scale, dates[spec.first_row :], name=name)
        x = fitted.sample.regressors.T.copy()
        x[:, int(spec.has_constant) :] *= fitted.scale
        if not x.size:
            return univariate.ZeroMean(y, **parts)
        return univariate.LS(y, x, constant=False, **parts)
    table = pd.DataFrame(returns.own_days(column).returns(), dates, returns.names)
    y = table[name].iloc[spec.first_row - spec.ar :]
    if spec.lagged(column):
        leaders = table.iloc[:, list(spec.leaders)].shift(fill_value=0.0).loc[y.index]
        others = leaders if spec.leaders else None
        return univariate.ARX(y, others, spec.ar, constant=spec.has_constant, **parts)
    return (univariate.ConstantMean if spec.has_constant else univariate.ZeroMean)(y, **parts)


def run_in_arch(fitted: Filter, returns: Returns) -> Any:
    return unfitted_model(fitted, returns).fix(np.array([*arch_parameters(fitted).values()]))


def to_arch(fitted: Filter, returns: Returns) -> Any:
    """An `ARCHModelFixedResult` at our estimates, on the returns that the filter was fitted to."""
    if parts := lacking_model(fitted.spec) + lacking_inputs(fitted, returns):
        raise TailriskError(
            f"arch cannot express the filter of {returns.names[fitted.column]}: "
            f"it lacks {' and '.join(parts)}."
        )
    return run_in_arch(fitted, returns)
