import streamlit as st

from tailrisk_core import TailriskError, load_prices
from tailrisk_core.backtesting.schedule import schedule_for
from tailrisk_core.data.alignment import study_returns
from tailrisk_core.data.sources import gather
from tailrisk_ui import tables
from tailrisk_ui.figures.series import price_chart, return_chart
from tailrisk_ui.web import controls, data_controls, show
from tailrisk_ui.web.frame import page

with page("Data") as study:
    with st.sidebar:
        data_controls.preset()
        markets = st.container()
        controls.day("start")
        controls.day("end")
        data_controls.uploads(study)
        with controls.expert():
            controls.choice("align")
    with markets:
        data_controls.markets(study)
    prices = load_prices(study)
    returns = study_returns(study, prices)
    test_start: str | None
    try:
        test_start = str(returns.dates[schedule_for(study, returns).first])
    except TailriskError:  # the Backtest page says why
        test_start = None

    show.cards(
        [
            show.Card("Markets", str(len(returns.names)), "The series in the study."),
            show.Card("Returns", f"{len(returns):,}", "Dates on which every market has a return."),
            show.Card("First", str(returns.dates[0]), "The date of the first return."),
            show.Card("Last", str(returns.dates[-1]), "The date of the last return."),
        ]
    )
    show.say(f"{len(prices.dropna()):,} of {len(prices):,} dates have a price for every market.")
    show.chart(price_chart(prices, test_start), "prices")

    def one_series() -> None:
        column = returns.names.index(controls.pick_asset(returns.names))
        show.chart(return_chart(returns, column, test_start), "returns")

    show.tabs(
        "data",
        {
            "Weights": lambda: data_controls.weights(study, returns.names),
            "Returns": one_series,
            "Sources": lambda: show.table(tables.sources(gather(study)), "sources"),
        },
    )
