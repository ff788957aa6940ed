from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from tailrisk_core.data import statistics
from tailrisk_core.margins import volatility as models
from tailrisk_core.margins.estimation import estimate
from tailrisk_core.margins.filters import Filter
from tailrisk_core.margins.margin import Margin, named_parameters
from tailrisk_core.margins.tail_checks import check_tail
from tailrisk_core.margins.uncertainty import standard_errors
from tailrisk_core.risk.analysis import Fit
from tailrisk_core.study.specs import VOLATILITY_MODELS
from tailrisk_ui.tables.formats import relabel

_LETTERS = {"mu": "μ", "omega": "ω", "alpha": "α", "gamma": "γ", "beta": "β", "delta": "δ"}
_LETTERS |= {"phi": "φ", "kappa": "κ", "nu": "ν", "lambda": "λ"}
_SYMBOLS = (
    _LETTERS
    | {f"{name}2": f"{letter}₂" for name, letter in _LETTERS.items()}
    | {f"{kind}{lag}": f"{kind.upper()}({lag})" for kind in ("ar", "ma") for lag in (1, 2, 3)}
    | {"kappa_star": "κ*", "sigma2": "σ²", "nu_left": "Left ν", "nu_right": "Right ν"}
)


def _by_symbol(fitted: Filter, assets: tuple[str, ...]) -> dict[str, float]:
    return {
        _SYMBOLS.get(name) or name.replace("lead_", "Lead of ", 1): value
        for name, value in named_parameters(fitted.parameters, assets).items()
    }


def _row(fitted: Filter, assets: tuple[str, ...]) -> dict[str, object]:
    criteria = {"Log-likelihood": fitted.loglik, "AIC": fitted.aic, "BIC": fitted.bic}
    return {"Model": fitted.label, **criteria, **_by_symbol(fitted, assets)}


def estimates(fit: Fit) -> pd.DataFrame:
    return pd.DataFrame(
        {"Market": name} | _row(x.filter, fit.assets) for name, x in fit.margins.items()
    )


def parameters(fitted: Filter, assets: tuple[str, ...]) -> pd.DataFrame:
    values = _by_symbol(fitted, assets)
    table = pd.DataFrame({"Parameter": list(values), "Estimate": list(values.values())})
    table["Robust standard error"] = list(standard_errors(fitted).values())
    return table.assign(**{"t-ratio": table["Estimate"] / table["Robust standard error"]})


def side_by_side(fit: Fit, asset: str) -> pd.DataFrame:
    """Every volatility model with this asset's mean and law, best first."""
    fitted, rows = fit.margins[asset].filter, []
    for vol in VOLATILITY_MODELS:
        other = estimate(fit.returns.values, fitted.column, replace(fitted.spec, vol=vol, p=1, q=1))
        failed = {"Model": other.label, "BIC": np.nan, "Failure": other.failure}
        rows.append(failed if other.failure else _row(other, fit.assets))
    return pd.DataFrame(rows).sort_values("BIC")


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
    return pd.DataFrame(
        {
            "Test": name,
            "Statistic": statistic,
            "p-value": p,
            "Verdict": fault if p < 0.05 else "No fault found",
        }
        for name, ((statistic, p), fault) in tests.items()
    )


def ranking(found: pd.DataFrame) -> pd.DataFrame:
    labels = {
        "rank": "Rank",
        "model": "Model",
        "loglik": "Log-likelihood",
        "aic": "AIC",
        "bic": "BIC",
    }
    models = [models.label(spec) for spec in found["spec"]]
    return relabel(found.assign(model=models), labels | {"failure": "Failure"})


def tail_tests(margins: Iterable[Margin]) -> pd.DataFrame:
    rows = []
    for margin in margins:
        for tail in (margin.tails.lower, margin.tails.upper) if margin.tails else ():
            check, gpd = check_tail(tail), tail.gpd
            fits = min(check.cramer_von_mises_p, check.anderson_darling_p) >= 0.05
            rows.append(
                {
                    "Market": margin.name,
                    "Tail": tail.side,
                    "Shape ξ (95%)": "{:.3f} ({:.2f} to {:.2f})".format(
                        gpd.shape, *check.shape_interval
                    ),
                    "Scale β (95%)": "{:.3f} ({:.2f} to {:.2f})".format(
                        gpd.scale, *check.scale_interval
                    ),
                    "W²": check.cramer_von_mises,
                    "W² p": check.cramer_von_mises_p,
                    "A²": check.anderson_darling,
                    "A² p": check.anderson_darling_p,
                    "Verdict": "Not rejected" if fits else "The GPD is rejected",
                }
            )
    return pd.DataFrame(rows)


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
