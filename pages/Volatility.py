import streamlit as st

from tailrisk_core import fit
from tailrisk_core.margins.dynamics import half_life
from tailrisk_ui.figures.series import news_impact_chart, volatility_chart
from tailrisk_ui.tables import margins as margin_tables
from tailrisk_ui.web import model_controls, picks, show, volatility_sections
from tailrisk_ui.web.frame import page
from tailrisk_ui.words.fit import describe_volatility

with page("Volatility") as study:
    result = fit(study)
    with st.sidebar:
        asset = picks.pick_asset(result.assets)
        model_controls.volatility(study, asset)
    margin = result.margins[asset]
    fitted = margin.filter
    memory = fitted.persistence
    days = half_life(memory)

    show.cards(
        [
            show.Card(
                f"Next {study.period}", f"{fitted.next_volatility:.2f}%", "Forecast volatility."
            ),
            show.Card(
                "Persistence", f"{memory:.3f}", f"The share of a shock left a {study.period} later."
            ),
            show.Card(
                "Half-life",
                f"{days:.0f} {study.period}s" if days < 1e4 else "Never fades",
                "The time in which half of a shock to volatility fades.",
            ),
            show.Card("BIC", f"{fitted.bic:,.1f}", f"Of {fitted.label}. Lower is better."),
        ]
    )
    show.say(describe_volatility(margin, study.period))
    show.warnings(fitted.warnings)
    show.chart(volatility_chart(result.returns, fitted), "volatility")
    show.tabs(
        "volatility",
        {
            "Estimates": lambda: volatility_sections.estimates(fitted, result.assets),
            "Residual checks": lambda: volatility_sections.residual_checks(margin),
            "News impact": lambda: show.chart(news_impact_chart(fitted), "news-impact"),
            "Side by side": lambda: show.table(margin_tables.side_by_side(result, asset), "models"),
            "Choose a model": lambda: volatility_sections.search(result, asset),
            "All markets": lambda: show.table(margin_tables.estimates(result), "all-estimates"),
        },
    )
