import pandas as pd

from tailrisk_core.risk.analysis import Fit
from tailrisk_ui.tables.formats import relabel


def forecast(fit: Fit) -> pd.DataFrame:
    labels = {"level": "Level", "var": "VaR (%)", "var_error": "VaR simulation error"}
    return relabel(fit.forecast, labels | {"es": "ES (%)", "es_error": "ES simulation error"})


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
