from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from tailrisk_core import Fit, TailriskError
from tailrisk_core.margins import named_parameters
from tailrisk_core.returns import Returns, statistics, study_returns
from tailrisk_engine import VOLATILITY_MODELS
from tailrisk_engine.filters import Filter, estimate, standard_errors, volatility as models
from tailrisk_engine.numerics import Array
from tailrisk_ui import shown
from tailrisk_ui.formats import relabel
from tailrisk_ui.view import view

_LEAD = "Lead of "
_LETTERS = {"mu": "μ", "omega": "ω", "alpha": "α", "gamma": "γ", "beta": "β", "delta": "δ"}
_LETTERS |= {"phi": "φ", "kappa": "κ", "nu": "ν", "lambda": "λ"}
_SYMBOLS = (
    _LETTERS
    | {f"{name}2": f"{letter}₂" for name, letter in _LETTERS.items()}
    | {f"{kind}{lag}": f"{kind.upper()}({lag})" for kind in ("ar", "ma") for lag in (1, 2, 3)}
    | {"kappa_star": "κ*", "sigma2": "σ²", "nu_left": "Left ν", "nu_right": "Right ν"}
    | {"a": "a (range)", "b": "b (slow range)"}
)


def widening(fit: Fit, asset: str) -> Array:
    """What a closure multiplies volatility by: for each residual, and last for the forecast."""
    margin, calendar = fit.history.margin(asset), fit.returns.calendar
    rows = np.append(margin.has_residual, True)
    return np.sqrt(calendar.spans[rows, margin.filter.column]) if calendar else np.ones(rows.sum())


def _by_symbol(fitted: Filter, series: tuple[str, ...]) -> dict[str, float]:
    return {
        _SYMBOLS.get(name) or name.replace("lead_", _LEAD, 1): value
        for name, value in named_parameters(fitted.parameters, series).items()
    }


def _has_many_leads(fitted: Filter) -> bool:
    return bool(fitted.design.ridge and shown.too_many(fitted.design.ridge.slopes))


def _about_leads(fit: Fit, *asset: str) -> str:
    many = any(_has_many_leads(fit.history.margin(x).filter) for x in asset or shown.largest(fit))
    return "The ridge mean's leads, one for each market, are left out here." if many else ""


def _about_estimates(fit: Fit) -> str:
    idle = {
        _LETTERS.get(name, name)
        for fitted in (fit.history.margin(x).filter for x in shown.largest(fit))
        for name, (usual, _) in models.of(fitted.spec).part().priors.items()
        if abs(fitted.parameters[name] - usual) < 1e-9
    }
    unused = [f"No data bear on {x}, so it stays at its prior and has no effect." for x in idle]
    return " ".join([*sorted(unused), _about_leads(fit)]).strip()


def _row(fitted: Filter, series: tuple[str, ...]) -> dict[str, object]:
    criteria = {"Log-likelihood": fitted.loglik, "AIC": fitted.aic, "BIC": fitted.bic}
    values = _by_symbol(fitted, series)
    if _has_many_leads(fitted):
        values = {name: x for name, x in values.items() if not name.startswith(_LEAD)}
    return {"Model": fitted.label, **criteria, **values}


@view("all-estimates", "Filters", note=_about_estimates, waiting="Fitting every market")
def estimates(fit: Fit) -> pd.DataFrame:
    names, series = shown.ranked(fit), fit.returns.series
    return pd.DataFrame({"Market": x} | _row(fit.history.margins[x].filter, series) for x in names)


def _describe_fit(fitted: Filter, *_: object) -> str:
    text = f"{fitted.label}: log-likelihood {fitted.loglik:,.2f}, AIC {fitted.aic:,.2f}."
    if fitted.quasi_loglik is not None:
        text += f" Its state was fitted by a quasi-log-likelihood of {fitted.quasi_loglik:,.2f}."
    if fitted.design.ridge:
        text += " The leads are shrunk towards zero."
    if models.of(fitted.spec).part().priors:
        text += (
            " The filter's estimates are drawn towards usual values, which the errors take as "
            "given. One with no error, such as δ without the VIX, has no data and no effect."
        )
    return text


@view("estimates", "Estimates", note=_describe_fit)
def parameters(fitted: Filter, series: tuple[str, ...]) -> pd.DataFrame:
    values = _by_symbol(fitted, series)
    table = pd.DataFrame({"Parameter": list(values), "Estimate": list(values.values())})
    table["Robust standard error"] = list(standard_errors(fitted).values())
    table["t-ratio"] = table["Estimate"] / table["Robust standard error"]
    if _has_many_leads(fitted):  # the filter's own come first, and then the clearest leads
        order = np.where(table["Parameter"].str.startswith(_LEAD), -table["t-ratio"].abs(), -np.inf)
        table = table.iloc[order.argsort(kind="stable")]
    return table


def with_evidence(fit: Fit) -> Returns:
    """With the highs and lows, which are not read until some filter needs them."""
    if fit.returns.evidence is None:
        with suppress(TailriskError):  # a fit to the caller's own prices has no sources to read
            again = study_returns(fit.study.replace(vol="range", select="off"))
            if replace(again, evidence=None) == fit.returns:
                return again
    return fit.returns


@view("models", note=_about_leads)
def side_by_side(fit: Fit, asset: str) -> pd.DataFrame:
    """Every volatility model with this asset's mean and law, best first."""
    fitted, rows = fit.history.margin(asset).filter, []
    days = with_evidence(fit).own_days(fitted.column)
    for vol in VOLATILITY_MODELS:
        other = estimate(days, fitted.column, replace(fitted.spec, vol=vol, p=1, q=1))
        failed = {"Model": other.label, "BIC": np.nan, "Failure": other.failure}
        rows.append(failed if other.failure else _row(other, fit.returns.series))
    return pd.DataFrame(rows).sort_values("BIC")


@view("residual-tests", "Residual checks")
def residual_tests(fitted: Filter) -> pd.DataFrame:
    z = fitted.residuals
    tests = {
        "Ljung–Box on z": (statistics.ljung_box(z), "The mean misses some autocorrelation"),
        "Ljung–Box on z²": (statistics.ljung_box(z * z), "Some clustering is left"),
        "ARCH-LM": (statistics.arch_lm(z), "Some clustering is left"),
        "Kolmogorov–Smirnov on the PIT": (
            statistics.uniformity(fitted.law.cdf(z)),
            "The filter's law does not fit the residuals",
        ),
    }
    rows = [
        (name, x, p, fault if p < 0.05 else "No fault found")
        for name, ((x, p), fault) in tests.items()
    ]
    return pd.DataFrame(rows, columns=["Test", "Statistic", "p-value", "Verdict"])


@view("model-ranking")
def ranking(found: pd.DataFrame) -> pd.DataFrame:
    named = found.assign(model=[models.label(spec) for spec in found["spec"]])
    return relabel(
        named, "rank", "model", loglik="Log-likelihood", aic="AIC", bic="BIC", failure="Failure"
    )
