import streamlit as st

from tailrisk_core import TailriskError
from tailrisk_core.planning import first_test_row
from tailrisk_core.returns import study_prices, study_returns
from tailrisk_data import date_text
from tailrisk_ui.data import figures, markets, mending, money, panels, review, tables, uploads
from tailrisk_ui.frame import EndOfPage, page
from tailrisk_ui.web import controls, show

with page("Data") as study:
    with st.sidebar:
        markets.preset()
        chooser = st.container()
        uploads.choose(study)
        controls.day("start")
        controls.day("end")
        with controls.expert():
            controls.choice("align")
            controls.choice("frequency")
            mending.settings(study)
    try:
        with chooser:
            markets.choose(study)
        prices = study_prices(study)
        returns = study_returns(study, prices)
    except TailriskError as error:
        show.error(str(error))
        mending.offer_remedies(error)
        money.remedy(study)
        review.one_file(study)
        raise EndOfPage from None
    test_row = first_test_row(study, returns)

    show.cards(
        ("Markets", str(len(returns.names)), "The series in the study, with any exchange rates."),
        ("Returns", f"{len(returns):,}", "The dates that the models see."),
        ("First", date_text(returns.dates[0]), "The date of the first return."),
        ("Last", date_text(returns.dates[-1]), "The date of the last return."),
    )
    show.answer(figures.describe_coverage(prices, returns, study.align), returns.notices)
    statistics = tables.summary(returns, test_row), tables.tests(returns, test_row)
    lost = tables.days_lost(prices.closes, returns.period, study.align)
    tabs = {
        "Prices": lambda: panels.price_paths(study, prices.closes, returns, test_row),
        "Files": lambda: review.one_file(study),
        "Sources": lambda: panels.sources(study, returns),
        "Currencies": lambda: money.currencies(study, returns),
        "Quality": lambda: show.views(lost, tables.flags(prices)),
        "Statistics": lambda: show.views(*statistics),
        "Returns": lambda: panels.one_market(study, returns, test_row),
    }
    if not review.files_to_review(study):
        del tabs["Files"]
    show.tabs(tabs)
