import numpy as np
import pandas as pd

from tailrisk_core.margins.filters import Filter
from tailrisk_core.margins.uncertainty import standard_errors
from tailrisk_core.risk.analysis import Fit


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
