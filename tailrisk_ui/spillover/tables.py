import pandas as pd

from tailrisk_core import Fit
from tailrisk_core.risk import decisions
from tailrisk_core.risk.covar import Definition
from tailrisk_core.study.portfolio import parse_stress
from tailrisk_ui.formats import RISK, relabel
from tailrisk_ui.units import listing, percent
from tailrisk_ui.view import view


def covar_rows(fit: Fit, level: float, definition: str) -> pd.DataFrame:
    return fit.covar[(fit.covar["level"] == level) & (fit.covar["definition"] == definition)]


@view(
    "covar",
    lambda rows: f"CoVaR {rows['definition'].iloc[0]} VaR",
    note="ΔCoVaR from VaR and %CoVaR follow Čulík. ΔCoVaR from median follows Adrian and "
    "Brunnermeier: it subtracts the CoVaR with the source at its median.",
)
def covar(rows: pd.DataFrame) -> pd.DataFrame:
    own = {"percent_covar": "%CoVaR", "delta_covar_median": "ΔCoVaR from median"}
    return relabel(rows, "source", "target", "level", "var", "covar", "delta_covar", **own)


@view("portfolio-covar", "CoVaR of the portfolio")
def portfolio_covar(rows: pd.DataFrame) -> pd.DataFrame:
    columns = ("source", "level", "var", "covar", "covar_error", "delta_covar")
    return relabel(rows, *columns, var="Portfolio VaR (%)", covar_error="CoVaR error")


@view(
    "portfolio-covar",
    note="Marginal ES is the market's expected loss on the days when the portfolio is beyond its "
    "VaR. Errors are those of the simulation.",
    waiting="Stressing each market in turn",
)
def with_marginal_es(fit: Fit, level: float, definition: Definition) -> pd.DataFrame:
    rows = Fit(fit.study.replace(levels=[level]), fit.returns).portfolio_covar(definition)
    parts = decisions.contributions(fit.next_day.scenarios, fit.assets, fit.book, level)
    return portfolio_covar(rows).make().join(relabel(parts, "mes", "mes_error"))


def describe_stress(fit: Fit, level: float) -> str:
    usual, stressed = fit.stress[fit.stress["level"] == level][:2].to_dict("records")
    falls = [
        f"{name} falls " + (f"to its worst {percent(x)}" if quantile else f"by {x:g}%")
        for name, quantile, x in map(parse_stress, fit.study.stress)
    ]
    return (
        f"If {listing(falls)}, the portfolio's expected return is {stressed['mean']:.2f}%, and its "
        f"{percent(level)} VaR goes from {usual['var']:.2f}% to {stressed['var']:.2f}%."
    )


@view("stress", "Stress")
def stress(fit: Fit, level: float) -> pd.DataFrame:
    rows = fit.stress[fit.stress["level"] == level]
    rows = rows.assign(case=rows["stressed"].map({False: "Unstressed", True: "Stressed"}))
    labels = {"mean": "Mean return (%)", "mean_error": "Mean error"}
    return relabel(rows, "target", "case", *labels, *RISK, **labels)
