"""Results as JSON and as text."""

from collections.abc import Iterable
from itertools import permutations
from typing import TYPE_CHECKING, Any

import pandas as pd

from tailrisk_data.dates.numbered import table_in_rows
from tailrisk_ui.cli.spelling import as_printed
from tailrisk_ui.formats import RISK, as_shown, base_currency, percent_of, relabel
from tailrisk_ui.units import describe_units
from tailrisk_ui.view import View, in_period, view

if TYPE_CHECKING:
    from tailrisk_core.margins.margin import Margin
    from tailrisk_core.risk.analysis import Fit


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

    return "\n\n".join(f"{shown.title}\n{aligned(shown.make())}" for shown in views)


def with_notes(views: Iterable[View]) -> str:
    return "\n\n".join(f"{tables_as_text([x])}\n{as_printed(x.note)}".rstrip() for x in views)


def _margin_as_json(margin: "Margin", series: tuple[str, ...]) -> dict[str, Any]:
    from tailrisk_core.margins.margin import named_parameters
    from tailrisk_core.margins.tail_checks import check_tail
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

    if not fit.has_portfolio:
        return pd.DataFrame()
    return forecast_with_money(fit) if fit.study.holdings else fit.forecast


def _forecast_notes(fit: "Fit") -> str:
    from tailrisk_ui.overview.words import describe_basis

    text = percent_of(fit) + describe_units(fit.returns)
    if fit.study.basis == "window":
        text += f" {describe_basis(fit)} The estimates describe all rows."
    if fit.returns.calendar:
        text += f" The forecast assumes that all markets trade in the next {fit.period}."
    if fit.study.horizon > 1:
        text += (
            f" The forecast and CoVaR are for one {fit.period}. The horizon of {fit.study.horizon} "
            f"{fit.period}s is used by `tailrisk portfolio` and `tailrisk stress`."
        )
    return text.strip()


@view(title="Portfolio risk for the next day", note=_forecast_notes)
def _forecast(fit: "Fit") -> pd.DataFrame:
    unit = f"money, {base_currency(fit)}".rstrip(", ")
    money = {"var_money": f"VaR ({unit})", "es_money": f"ES ({unit})"}
    return relabel(_next_risk(fit), *RISK, **(money if fit.study.holdings else {}))


def _tail_dependence(fit: "Fit") -> pd.DataFrame:
    from tailrisk_core.dependence.tables import tail_table
    from tailrisk_core.dependence.tail_matrix import tail_matrix

    if not fit.is_abridged:
        return fit.tail_dependence
    matrix = tail_matrix(fit.view(), fit.study.crash_share)
    return tail_table(matrix, fit.assets, fit.positions(fit.reported))


def fit_as_json(fit: "Fit") -> dict[str, Any]:
    after = fit.study.chosen_trees(len(fit.assets))
    return {
        "observations": len(fit.returns),
        "data_digest": fit.returns.digest[:16],
        "margins": {
            name: _margin_as_json(x, fit.returns.series) for name, x in fit.margins.items()
        },
        "vine": {
            "loglik": fit.view().vine.loglik if len(fit.assets) > 1 else 0.0,
            "edges": fit.edges.to_dict("records"),
        }
        | ({"gaussian_after": after} if after and after != fit.study.truncation else {}),
        "tail_dependence": records(_tail_dependence(fit)),
        "forecast": _next_risk(fit).to_dict("records"),
        "covar": fit.covar_of(permutations(fit.reported, 2)).to_dict("records"),
        "warnings": list(fit.warnings),
        "notes": _forecast_notes(fit),
    } | units_as_json(fit)


def units_as_json(fit: "Fit") -> dict[str, Any]:
    units: dict[str, Any] = {"period": fit.period}
    if fit.is_abridged:  # the markets that tables of pairs keep to
        units["largest"] = list(fit.reported)
    if fit.study.holdings:
        units |= {"gross_value": fit.book.value, "currency": base_currency(fit) or None}
    return units | ({"changes": list(fit.returns.changes)} if fit.returns.changes else {})


def fit_as_text(fit: "Fit") -> str:
    from tailrisk_ui.spillover.tables import covar, covar_rows
    from tailrisk_ui.tails.tables import tails
    from tailrisk_ui.vine.tables import edges
    from tailrisk_ui.volatility.tables import estimates

    sections = [estimates(fit).titled("Volatility")]
    if any(margin.tails for margin in fit.margins.values()):
        sections.append(tails(fit))
    if len(fit.assets) > 1:
        sections.append(edges(fit))
    if fit.has_portfolio:
        sections.append(_forecast(fit))
    elif len(fit.assets) > 1:
        sections.append(covar(fit, covar_rows(fit, fit.study.levels[-1], "beyond", fit.reported)))
    dates = fit.returns.dates
    moves = "returns" if fit.has_portfolio else "changes"
    count = f"{len(dates):,} {in_period('daily', fit.period)} {moves}"
    return f"{count} from {dates[0]} to {dates[-1]}\n\n{with_notes(sections)}"
