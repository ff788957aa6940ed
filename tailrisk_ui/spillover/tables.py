from collections.abc import Iterable, Sequence
from math import inf

import pandas as pd

from tailrisk_core import Fit, Study
from tailrisk_core.analysis import contributions
from tailrisk_engine.copulas import Definition
from tailrisk_ui import shown
from tailrisk_ui.formats import percent_of, relabel
from tailrisk_ui.units import describe_units, in_own_units, listing, percent, sized
from tailrisk_ui.view import view

_IN_DISTRESS = "In distress"  # and not "Source", since same-day CoVaR has no direction


def covar_rows(
    fit: Fit, level: float, definition: str, pairs: Iterable[Sequence[str]]
) -> pd.DataFrame:
    rows = fit.covar_of(pairs)
    return rows[(rows["level"] == level) & (rows["definition"] == definition)]


def describe_covar(fit: Fit, rows: pd.DataFrame) -> str:
    """Of the pair whose VaRs rise most, taken both ways: within a day there is no direction."""
    rise = rows.pivot(index="source", columns="target", values="percent_covar")
    pair = sorted((rise + rise.T).stack().fillna(-inf).idxmax(), key=fit.assets.index)
    both = rows[rows["source"].isin(pair) & rows["target"].isin(pair)].set_index("target")
    one, other = (both.loc[name] for name in pair)
    rises = [
        f"from {sized(row['var'], fit.returns, x)} to {sized(row.covar, fit.returns, x)}"
        for x, row in zip(pair, (one, other), strict=True)
    ]
    opening = f"Within a {fit.period},"
    if len(rise) < len(fit.assets):
        opening += f" among these {len(rise)} markets,"
    if (both["delta_covar"] <= 0).all():
        opening += " no pair's VaRs rise together:"
    elif len(fit.assets) > 2:
        opening += f" the VaRs of {listing(pair)} rise most together:"
    return (
        f"{opening} with the other {one.definition} its {percent(one.source_level)} VaR, "
        f"{pair[0]}'s {percent(one.level)} VaR goes {rises[0]}, "
        f"and {pair[1]}'s {rises[1]}.{describe_units(fit.returns)}"
    )


def other_estimates(study: Study) -> str:
    """A sentence to append."""
    if study.copula == "moving":
        return ""
    return (
        " A fitted vine is no formula for every pair: a pair's CoVaR and a backtest's use copulas "
        "fitted pair by pair, and can differ widely from scenarios drawn from the vine."
    )


def _explain_covar(fit: Fit, rows: pd.DataFrame) -> str:
    return (
        f"Every figure is the forecast's, for one {fit.period}, from {rows['rests_on'].iloc[0]}. "
        "ΔCoVaR from VaR and %CoVaR follow Čulík. ΔCoVaR from median follows Adrian and "
        "Brunnermeier: it subtracts the CoVaR with the market in distress at its median instead."
        f"{other_estimates(fit.study)}{describe_units(fit.returns)}"
    )


@view("covar", lambda _, rows: f"CoVaR {rows['definition'].iloc[0]} VaR", note=_explain_covar)
def covar(fit: Fit, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of one definition."""
    own = {"percent_covar": "%CoVaR", "delta_covar_median": "ΔCoVaR from median"}
    rows = rows.rename(columns={"source": _IN_DISTRESS, "target": "asset"})
    table = relabel(rows, _IN_DISTRESS, "asset", "level", "var", "covar", "delta_covar", **own)
    return in_own_units(table, fit.returns)


def _by_source(rows: pd.DataFrame) -> pd.DataFrame:
    columns = (_IN_DISTRESS, "level", "var", "covar", "covar_error", "delta_covar")
    rows = rows.rename(columns={"source": _IN_DISTRESS})
    return relabel(rows, *columns, var="Portfolio VaR (%)", covar_error="CoVaR error")


def _explain_portfolio(fit: Fit) -> str:
    return f"CoVaR is for one {fit.period}, whatever the horizon.{percent_of(fit)}"


@view(
    "portfolio-covar",
    "CoVaR of the portfolio",
    note=lambda fit: (
        f"{_explain_portfolio(fit)} {shown.describe(shown.reported(fit), fit.assets)}".strip()
    ),
)
def portfolio_covar(fit: Fit) -> pd.DataFrame:
    return _by_source(fit.portfolio_covar("beyond", shown.reported(fit)))


def at_one_level(
    fit: Fit, level: float, definition: Definition, sources: Sequence[str]
) -> pd.DataFrame:
    """The largest first. Each level costs samples of its own."""
    alone = Fit(fit.study.replace(levels=[level]), fit.returns)
    return alone.portfolio_covar(definition, sources).sort_values("covar", ascending=False)


def describe_portfolio(fit: Fit, rows: pd.DataFrame) -> str:
    top, count = rows.iloc[0], len(fit.assets)
    which = f"these {len(rows)} markets" if len(rows) < count else f"the {count} markets"
    return (
        f"With one of {which} {top.definition} its {percent(fit.study.distress or top.level)} VaR, "
        f"the portfolio's {percent(top.level)} VaR goes from {top['var']:.2f}% to between "
        f"{rows['covar'].iloc[-1]:.2f}% ({rows['source'].iloc[-1]}) and {top.covar:.2f}% "
        f"({top.source})."
    )


def describe_source(fit: Fit, rows: pd.DataFrame) -> str:
    top = rows.iloc[0]
    before, after = (sized(top[x], fit.returns, top.target) for x in ("var", "covar"))
    return (
        f"With {top.source} {top.definition} its {percent(top.source_level)} VaR, the "
        f"{percent(top.level)} VaR that rises most in proportion is {top.target}'s: it "
        f"goes from {before} to {after}."
    )


def _explain_marginal(fit: Fit, _: pd.DataFrame) -> str:
    return (
        f"{_explain_portfolio(fit)} Marginal ES is the market's expected loss when the portfolio "
        f"is beyond its VaR. Errors are those of the simulation.{other_estimates(fit.study)}"
    )


@view("portfolio-covar", note=_explain_marginal)
def with_marginal_es(fit: Fit, rows: pd.DataFrame) -> pd.DataFrame:
    scenarios, level = fit.tomorrow.next_day.scenarios, rows["level"].iloc[0]
    parts = contributions(scenarios, fit.assets, fit.book, level).set_index("asset")
    return _by_source(rows).join(relabel(parts, "mes", "mes_error"), on=_IN_DISTRESS)
