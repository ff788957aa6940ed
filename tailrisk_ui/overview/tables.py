import pandas as pd

from tailrisk_core import Fit
from tailrisk_core.analysis import with_money
from tailrisk_ui.dependence.tables import strongest_pairs
from tailrisk_ui.formats import RISK, relabel
from tailrisk_ui.portfolio.words import in_money
from tailrisk_ui.units import percent
from tailrisk_ui.view import view


def forecast_with_money(fit: Fit) -> pd.DataFrame:
    """For one period, whatever the horizon."""
    return with_money(fit.tomorrow.next_day.scenarios, fit.book, fit.study.levels)


@view("forecast", "Forecast")
def forecast(fit: Fit) -> pd.DataFrame:
    if not fit.study.holdings:
        return relabel(fit.forecast, *RISK)
    money = {"var_money": f"VaR {in_money(fit)}", "es_money": f"ES {in_money(fit)}"}
    return relabel(forecast_with_money(fit), *RISK, **money)


def crash_chances(fit: Fit) -> dict[str, float]:
    """The forecast's lower λ(q), for the three strongest of all pairs."""
    lower = fit.tomorrow.tail_dependence.value[0]
    return {
        f"{fit.assets[first]} and {fit.assets[second]}": float(lower[first, second])
        for first, second in strongest_pairs(fit.tomorrow, 3)
    }


def _explain_crash_pairs(fit: Fit) -> str:
    q = percent(fit.study.crash_share)
    return (
        f"By the forecast: the chance that one has one of its worst {q} of {fit.period}s when "
        f"the other does. Unrelated markets give {q}."
    )


@view(title="Strongest crash pairs", note=_explain_crash_pairs)
def crash_pairs(fit: Fit) -> pd.DataFrame:
    rows = [(pair, f"{chance:.0%}") for pair, chance in crash_chances(fit).items()]
    return pd.DataFrame(rows, columns=["Pair", "Chance of crashing together"])
