import streamlit as st

from tailrisk_core import TailriskError, fit
from tailrisk_ui.data import mending, money
from tailrisk_ui.frame import EndOfPage, page
from tailrisk_ui.portfolio import figures, holdings, panels, tables, words
from tailrisk_ui.web import progress, show

with page("Portfolio") as study:
    with st.sidebar:
        panels.sidebar(study)
    try:
        result = fit(study)
    except TailriskError as error:
        if not study.holdings:
            raise
        show.error(str(error))
        mending.offer_remedies(error)
        money.remedy(study)
        holdings.editor(study, None)
        raise EndOfPage from None

    progress.fitting(result.tomorrow)
    show.cards(*words.money_cards(result, result.portfolio, words.span(result)))
    show.note(words.describe_book(result))
    shares = figures.es_shares(result)
    show.answer(shares.sentence, result.notices)
    tabs: dict[str, show.Tab] = {
        "Parts of ES": lambda: show.views(shares.without_sentence(), tables.contributions(result)),
        "Holdings": lambda: holdings.tab(result),
        "What-if": lambda: show.views(tables.what_if(result)),
        "Replay": lambda: show.views(tables.replay(result), tables.worst_periods(result)),
    }
    if len(result.returns.assets) > 1:
        tabs["Best weights"] = lambda: panels.best_weights(result)
        tabs["By copula family"] = lambda: panels.by_family(result)
        tabs["Out of sample"] = lambda: panels.out_of_sample(result)
    show.tabs(tabs)
