"""Results as tables for people to read."""

import numpy as np
import pandas as pd

from tailrisk_core.backtesting.results import Backtest
from tailrisk_core.data.sources import Source
from tailrisk_core.dependence.pair import FAMILIES
from tailrisk_core.margins.filters import Filter
from tailrisk_core.margins.uncertainty import standard_errors
from tailrisk_core.risk.analysis import Fit
from tailrisk_ui.words.units import percent


def number_format(column: pd.Series) -> str:
    """A printf format with about four figures in the column's largest value."""
    sizes = column.abs()
    largest = sizes[np.isfinite(sizes)].max()
    return "%.1f" if largest >= 100 else "%.2f" if largest >= 10 else "%.3f"


def sources(found: dict[str, Source]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Market": name,
            "Source": source.origin,
            "Prices": len(source.prices),
            "First": f"{source.prices.index[0]:%Y-%m-%d}",
            "Last": f"{source.prices.index[-1]:%Y-%m-%d}",
        }
        for name, source in found.items()
    )


def _criteria(fitted: Filter) -> dict[str, float]:
    return {"Log-likelihood": fitted.loglik, "AIC": fitted.aic, "BIC": fitted.bic}


def estimates(fit: Fit) -> pd.DataFrame:
    return pd.DataFrame(
        {"Market": name, "Model": margin.filter.spec.label}
        | _criteria(margin.filter)
        | margin.filter.parameters
        for name, margin in fit.margins.items()
    )


def parameters(fitted: Filter) -> pd.DataFrame:
    errors = standard_errors(fitted)
    return pd.DataFrame(
        {
            "Parameter": name,
            "Estimate": value,
            "Robust standard error": errors[name],
            "t-ratio": value / errors[name] if errors[name] > 0 else np.nan,
        }
        for name, value in fitted.parameters.items()
    )


def tails(fit: Fit) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Market": name,
            "Tail": tail.side,
            "Threshold": tail.threshold,
            "Days beyond": len(tail.excesses),
            "Shape ξ": tail.gpd.shape,
            "Scale β": tail.gpd.scale,
        }
        for name, margin in fit.margins.items()
        if margin.tails
        for tail in (margin.tails.lower, margin.tails.upper)
    )


def edges(fit: Fit) -> pd.DataFrame:
    assert fit.dependence
    rows = []
    for edge in fit.dependence.vine.edges:
        copula = edge.copula
        values = zip(FAMILIES[copula.family].bounds, copula.parameters, strict=True)
        rows.append(
            {
                "Tree": edge.tree,
                "Pair": f"{fit.assets[edge.first]} – {fit.assets[edge.second]}",
                "Conditional on": ", ".join(fit.assets[i] for i in sorted(edge.given)),
                "Family": copula.label,
                "Parameters": ", ".join(f"{name} = {value:.3f}" for name, value in values),
                "τ": copula.tau,
                "Lower λ": copula.tail_dependence[0],
                "Upper λ": copula.tail_dependence[1],
            }
        )
    return pd.DataFrame(rows)


def _relabel(table: pd.DataFrame, labels: dict[str, str]) -> pd.DataFrame:
    chosen = table[list(labels)].rename(columns=labels)
    return chosen.assign(Level=chosen["Level"].map(percent)) if "Level" in chosen else chosen


def forecast(fit: Fit) -> pd.DataFrame:
    labels = {"level": "Level", "var": "VaR (%)", "var_error": "VaR simulation error"}
    return _relabel(fit.forecast, labels | {"es": "ES (%)", "es_error": "ES simulation error"})


def covar(rows: pd.DataFrame) -> pd.DataFrame:
    labels = {
        "source": "Source",
        "target": "Target",
        "level": "Level",
        "var": "VaR (%)",
        "covar": "CoVaR (%)",
        "delta_covar": "ΔCoVaR from VaR",
        "percent_covar": "%CoVaR",
        "delta_covar_median": "ΔCoVaR from median",
    }
    return _relabel(rows, labels)


def backtest_tests(result: Backtest, pairs: bool) -> pd.DataFrame:
    tests = result.tests[(result.tests["source"] != "") == pairs]
    labels = {"model": "Model", "level": "Level"}
    if pairs:
        labels |= {"source": "Source", "target": "Target", "days": "Distress days"}
    else:
        labels |= {"test": "Test", "statistic": "Statistic"}
    labels |= {"breaches": "Breaches", "expected": "Expected", "p_value": "p-value"}
    return _relabel(tests, labels | {"verdict": "Verdict"})
