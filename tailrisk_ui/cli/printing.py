"""Results as JSON and as text."""

from collections.abc import Iterable
from itertools import permutations
from typing import TYPE_CHECKING, Any

import pandas as pd

from tailrisk_core.portfolio import has_portfolio
from tailrisk_data import date_text, table_in_rows
from tailrisk_ui import shown
from tailrisk_ui.cli.spelling import as_printed
from tailrisk_ui.formats import RISK, as_shown, base_currency, percent_of, relabel
from tailrisk_ui.notices import as_json
from tailrisk_ui.units import describe_units
from tailrisk_ui.view import View, in_period, view

if TYPE_CHECKING:
    from tailrisk_core import Fit
    from tailrisk_core.margins import Margin


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """With null for NaN, which JSON lacks."""
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


def tables_as_text(views: Iterable[View]) -> str:
    def aligned(table: pd.DataFrame) -> str:
        cells = (
            as_shown(table_in_rows(table))
            .map(as_printed)
            .rename(columns=lambda name: as_printed(str(name)))
        )
        return str(cells.to_string(index=False))

    return "\n\n".join(f"{x.title}\n{aligned(x.make())}" for x in views)


def with_notes(views: Iterable[View]) -> str:
    return "\n\n".join(f"{tables_as_text([x])}\n{as_printed(x.note)}".rstrip() for x in views)


def _margin_as_json(margin: "Margin", series: tuple[str, ...]) -> dict[str, Any]:
    from tailrisk_core.margins import check_tail, named_parameters
    from tailrisk_ui.tails.tables import both_tails

    fitted = margin.filter
    found: dict[str, Any] = {"model": fitted.label}
    found["parameters"] = named_parameters(fitted.parameters, series)
    found["loglik"] = fitted.loglik if fitted.quasi_loglik is None else fitted.quasi_loglik
    found |= {"return_loglik": fitted.loglik, "aic": fitted.aic, "bic": fitted.bic}
    found |= {"lower": None, "upper": None}
    for tail in both_tails(margin):
        found[tail.side] = (
            {"threshold": tail.threshold} | vars(tail.gpd) | check_tail(tail)._asdict()
        )
    return found


def _next_risk(fit: "Fit") -> pd.DataFrame:
    from tailrisk_ui.overview.tables import forecast_with_money

    if not has_portfolio(fit.returns):
        return pd.DataFrame()
    return forecast_with_money(fit) if fit.study.holdings else fit.forecast


def _forecast_notes(fit: "Fit") -> str:
    from tailrisk_ui.models import describe_basis

    text = percent_of(fit) + describe_units(fit.returns)
    if fit.study.basis == "window":
        text += f" {describe_basis(fit.tomorrow)} The estimates describe all rows."
    if fit.returns.calendar:
        text += f" The forecast assumes that all markets trade in the next {fit.period}."
    if fit.study.horizon > 1:
        text += (
            f" The forecast and CoVaR are for one {fit.period}. The horizon of {fit.study.horizon} "
            f"{fit.period}s is used by `tailrisk portfolio` and `tailrisk stress`."
        )
    return text.strip()


@view("forecast", title="Portfolio risk for the next {day}", note=_forecast_notes)
def _forecast(fit: "Fit") -> pd.DataFrame:
    unit = f"money, {base_currency(fit)}".rstrip(", ")
    money = {"var_money": f"VaR ({unit})", "es_money": f"ES ({unit})"}
    return relabel(_next_risk(fit), *RISK, **(money if fit.study.holdings else {}))


def _tail_dependence(fit: "Fit") -> pd.DataFrame:
    table, markets = fit.tail_dependence, shown.reported(fit)
    return table[table[["first", "second"]].isin(markets).all(axis=1)] if len(table) else table


def fit_as_json(fit: "Fit") -> dict[str, Any]:
    after = fit.study.chosen_trees(len(fit.assets))
    return {
        "observations": len(fit.returns),
        "data_digest": fit.returns.digest[:16],
        "margins": {
            name: _margin_as_json(x, fit.returns.series) for name, x in fit.history.margins.items()
        },
        "vine": {
            "loglik": fit.history.vine.loglik if len(fit.assets) > 1 else 0.0,
            "edges": fit.edges.to_dict("records"),
        }
        | ({"gaussian_after": after} if after and after != fit.study.truncation else {}),
        "copula": fit.study.copula,
        "tail_dependence": records(_tail_dependence(fit)),
        "forecast": _next_risk(fit).to_dict("records"),
        "covar": fit.covar_of(permutations(shown.reported(fit), 2)).to_dict("records"),
        "warnings": list(fit.warnings),
        "notices": as_json(fit.notices),
        "notes": _forecast_notes(fit),
    } | units_as_json(fit)


def units_as_json(fit: "Fit") -> dict[str, Any]:
    units: dict[str, Any] = {"period": fit.period}
    if len(markets := shown.reported(fit)) < len(fit.assets):  # tables of pairs keep to them
        units["largest"] = list(markets)
    if fit.study.holdings:
        units |= {"gross_value": fit.book.value, "currency": base_currency(fit) or None}
    return units | ({"changes": list(fit.returns.changes)} if fit.returns.changes else {})


def fit_as_text(fit: "Fit") -> str:
    from tailrisk_ui.models import describe_copula
    from tailrisk_ui.spillover.tables import covar, covar_rows
    from tailrisk_ui.tails.tables import tails
    from tailrisk_ui.vine.tables import edges
    from tailrisk_ui.volatility.tables import estimates

    sections = [estimates(fit).titled("Volatility")]
    if any(margin.tails for margin in fit.history.margins.values()):
        sections.append(tails(fit))
    if len(fit.assets) > 1:
        vine = edges(fit.history)
        note = f"{vine.note} {describe_copula(fit.study, fit.period)}".strip()
        sections.append(vine._replace(note=note))
    if has_portfolio(fit.returns):
        sections.append(_forecast(fit))
    elif len(fit.assets) > 1:
        pairs = permutations(shown.reported(fit), 2)
        sections.append(covar(fit, covar_rows(fit, fit.study.levels[-1], "beyond", pairs)))
    dates = fit.returns.dates
    moves = "returns" if has_portfolio(fit.returns) else "changes"
    count = f"{len(dates):,} {in_period('{daily}', fit.period)} {moves}"
    return f"{count} from {date_text(dates[0])} to {date_text(dates[-1])}\n\n{with_notes(sections)}"
