import pandas as pd

from tailrisk_core import Fit
from tailrisk_core.risk.decisions import with_money
from tailrisk_ui.formats import RISK, relabel
from tailrisk_ui.portfolio.words import in_money
from tailrisk_ui.view import view


def forecast_with_money(fit: Fit) -> pd.DataFrame:
    """For one period, whatever the horizon."""
    return with_money(fit.next_day.scenarios, fit.book, fit.study.levels)


@view("forecast", "Forecast")
def forecast(fit: Fit) -> pd.DataFrame:
    if not fit.study.holdings:
        return relabel(fit.forecast, *RISK)
    money = {"var_money": f"VaR {in_money(fit)}", "es_money": f"ES {in_money(fit)}"}
    return relabel(forecast_with_money(fit), *RISK, **money)
