import streamlit as st

from tailrisk_core import fit
from tailrisk_engine.filters import half_life
from tailrisk_ui import shown
from tailrisk_ui.frame import page
from tailrisk_ui.models import describe_model
from tailrisk_ui.units import sized, unit_of
from tailrisk_ui.volatility import figures, panels, tables
from tailrisk_ui.web import picks, show

with page("Volatility") as study:
    result = fit(study)
    with st.sidebar:
        asset = picks.pick_asset(shown.ranked(result))
        panels.settings(study, asset)
    margin, period = result.history.margin(asset), result.period
    fitted = margin.filter
    forecast = result.tomorrow.volatility(asset)
    days = half_life(fitted.persistence)
    fades = f"{days:.0f} {period}s" if days < 1e4 else "Never fades"

    show.note(describe_model(result.history))
    show.cards(
        (f"Next {period}", sized(forecast, result.returns, asset), "By the forecast."),
        (
            "Persistence",
            f"{fitted.persistence:.3f}",
            f"The share of a shock left a {period} later.",
        ),
        ("Half-life", fades, "The time in which half of a shock to volatility fades."),
        ("BIC", f"{fitted.bic:,.1f}", f"Of {fitted.label}. Lower is better."),
    )
    path = figures.volatility_chart(result, asset)
    show.answer(path.sentence, margin.notices, result.returns.notices)
    checks = figures.residual_checks(margin), tables.residual_tests(fitted)
    show.tabs(
        {
            "Over time": path.without_sentence(),
            "Estimates": tables.parameters(fitted, result.returns.series),
            "Residual checks": lambda: show.views(*checks),
            "News impact": figures.news_impact_chart(fitted, unit_of(result.returns, asset)),
            "Side by side": tables.side_by_side(result, asset),
            "Choose a model": lambda: panels.search(result, asset),
            "All markets": tables.estimates(result),
        }
    )
