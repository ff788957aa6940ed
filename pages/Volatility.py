import streamlit as st

from tailrisk_core import fit
from tailrisk_ui.figures.series import volatility_chart
from tailrisk_ui.tables import margins as margin_tables
from tailrisk_ui.web import controls, model_controls, show
from tailrisk_ui.web.frame import page
from tailrisk_ui.words.fit import describe_volatility

with page("Volatility") as study:
    result = fit(study)
    with st.sidebar:
        asset = controls.pick_asset(result.assets)
        model_controls.volatility(study)
    margin = result.margins[asset]
    fitted = margin.filter

    show.cards(
        [
            show.Card("Next day", f"{fitted.next_day.volatility:.2f}%", "Forecast volatility."),
            show.Card("Log-likelihood", f"{fitted.loglik:,.1f}", f"Of {fitted.spec.label}."),
            show.Card("AIC", f"{fitted.aic:,.1f}", "Lower is better, on the same data."),
            show.Card("BIC", f"{fitted.bic:,.1f}", "Like AIC, but harder on extra parameters."),
        ]
    )
    show.say(describe_volatility(margin))
    show.warnings(fitted.warnings)
    show.chart(volatility_chart(result.returns, fitted), "volatility")
    show.tabs(
        "volatility",
        {
            "Estimates": lambda: show.table(margin_tables.parameters(fitted), "estimates"),
            "All markets": lambda: show.table(margin_tables.estimates(result), "all-estimates"),
        },
    )
