import streamlit as st

from tailrisk_core import TailriskError, load_prices
from tailrisk_core.backtesting.schedule import first_test_row
from tailrisk_core.data.alignment import study_returns
from tailrisk_ui.figures.series import price_chart
from tailrisk_ui.web import controls, data_controls, data_sections, file_controls, file_review, show
from tailrisk_ui.web.frame import EndOfPage, page
from tailrisk_ui.words.data import describe_coverage

with page("Data") as study:
    with st.sidebar:
        data_controls.preset()
        markets = st.container()
        file_controls.uploads(study)
        controls.day("start")
        controls.day("end")
        with controls.expert():
            controls.choice("align")
            controls.choice("frequency")
    try:
        with markets:
            data_controls.markets(study)
        prices = load_prices(study)
        returns = study_returns(study, prices)
    except TailriskError as error:
        show.error(str(error))
        file_review.review(study)
        raise EndOfPage from None
    test_row = first_test_row(study, returns)
    test_start = str(returns.dates[test_row]) if test_row else None

    show.cards(
        [
            show.Card("Markets", str(len(returns.names)), "The series in the study."),
            show.Card("Returns", f"{len(returns):,}", "Dates on which every market has a return."),
            show.Card("First", str(returns.dates[0]), "The date of the first return."),
            show.Card("Last", str(returns.dates[-1]), "The date of the last return."),
        ]
    )
    show.say(describe_coverage(prices))
    show.warnings(returns.warnings)
    show.chart(price_chart(prices, test_start), "prices")
    data_sections.closing_hours(study, returns)
    show.tabs(
        "data",
        ({"Files": lambda: file_review.review(study)} if file_review.files_to_review(study) else {})
        | {
            "Sources": lambda: data_sections.sources(study, returns),
            "Quality": lambda: data_sections.quality(prices),
            "Statistics": lambda: data_sections.statistics(returns, test_row),
            "Returns": lambda: data_sections.one_market(returns, test_start),
        },
    )
