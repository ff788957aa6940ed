import pandas as pd

from tailrisk_core.risk.analysis import Fit
from tailrisk_ui.tables.formats import relabel

RISK_LABELS = {
    "level": "Level",
    "var": "VaR (%)",
    "var_error": "VaR error",
    "es": "ES (%)",
    "es_error": "ES error",
}
MARGINAL_ES_LABELS = {"mes": "Marginal ES (%)", "mes_error": "Marginal ES error"}


def forecast(fit: Fit) -> pd.DataFrame:
    return relabel(fit.forecast, RISK_LABELS)


def portfolio_covar(rows: pd.DataFrame) -> pd.DataFrame:
    labels = {
        "source": "Source",
        "level": "Level",
        "var": "Portfolio VaR (%)",
        "covar": "CoVaR (%)",
    }
    return relabel(rows, labels | {"covar_error": "CoVaR error", "delta_covar": "ΔCoVaR from VaR"})


def stress(fit: Fit, level: float) -> pd.DataFrame:
    rows = fit.stress[fit.stress["level"] == level]
    rows = rows.assign(case=rows["stressed"].map({False: "Unstressed", True: "Stressed"}))
    labels = {
        "target": "Target",
        "case": "Case",
        "mean": "Mean return (%)",
        "mean_error": "Mean error",
    }
    return relabel(rows, labels | RISK_LABELS)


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
    return relabel(rows, labels)
