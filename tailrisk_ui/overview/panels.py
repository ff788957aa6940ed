"""The parts of the Overview page."""

from collections.abc import Iterator

import streamlit as st

from tailrisk_core import Fit, TailriskError
from tailrisk_engine import Notice, Severity
from tailrisk_ui.overview import tables
from tailrisk_ui.overview.tables import forecast_with_money
from tailrisk_ui.portfolio.words import (
    describe_book,
    describe_currencies,
    describe_positions,
    money_cards,
    whole,
)
from tailrisk_ui.units import percent
from tailrisk_ui.web import show

_MEANINGS = {
    "var": ("VaR", "The loss that is exceeded on {} of {}s."),
    "es": ("ES", "The average loss on the worst {} of {}s."),
}


def cards(fit: Fit) -> Iterator[show.Card]:
    if fit.study.holdings:
        yield from money_cards(fit, forecast_with_money(fit), f"the next {fit.period}")
        return
    for row in fit.forecast.to_dict("records"):
        for measure, (name, meaning) in _MEANINGS.items():
            about = meaning.format(percent(1 - row["level"]), fit.period)
            about += (
                f" In percent of {whole(fit)}. Simulation error ± {row[f'{measure}_error']:.3f}."
            )
            yield f"{name} {percent(row['level'])}", f"{row[measure]:.2f}%", about


def track_record(fit: Fit) -> None:
    """The Backtest page's own run, so that either page finds what the other has started."""
    # These load the statistical tests, which the forecast above need not wait for.
    from tailrisk_core.backtesting import finished_backtest, plan_backtest
    from tailrisk_ui.backtest import panels, words
    from tailrisk_ui.overview.record import recent_path
    from tailrisk_ui.web import jobs

    with st.container(border=True, gap="xsmall", key="record"):
        heading, question = st.empty(), "**Has this model held?**"
        heading.markdown(question)
        try:
            plan = plan_backtest(fit.study, fit.returns)
        except TailriskError as error:
            show.note(f"It cannot be tested. {error}")
            return
        answer = st.container(gap="xsmall")
        job = jobs.run_on_request(plan.job(), "backtest")
        result = plan.result(job) if job else finished_backtest(plan, jobs.queue().recall)
        with answer:
            if not result:
                show.note(f"It is untested so far. A backtest replays {words.describe_plan(plan)}")
                return
            heading.markdown(
                f"{question} {panels.BADGES[words.model_verdict(result, 'study').outcome]}"
            )
            path = recent_path(result)
            st.markdown(f":small[{show.plain(path.sentence)}]")
            show.content(path)
            st.markdown(f":small[{show.plain(path.note)}]")
            show.notices(words.fallback_notices(result, ["study"]))
            show.note(words.describe_unfinished(fit.study, result))


def crash_pairs(fit: Fit) -> None:
    if len(fit.assets) == 1:
        return
    with st.container(border=True, gap="xsmall"):
        st.markdown("**Strongest crash pairs**")
        for pair, chance in tables.crash_chances(fit).items():
            st.progress(min(chance, 1.0), show.plain(f"{pair}: {chance:.0%}"))
        show.note(tables.crash_pairs(fit).note)


def grave(fit: Fit) -> list[Notice]:
    """They stand beside the headline, and the rest below its chart."""
    return [notice for notice in fit.notices if notice.severity is Severity.GRAVE]


def health(fit: Fit) -> None:
    book = describe_book(fit) if fit.study.holdings else describe_currencies(fit)
    show.notices(x for x in fit.notices if x.severity is not Severity.GRAVE)
    if not fit.tomorrow.notices:
        st.success("Every fit converged, with no fallback.", icon=":material/check:")
    show.note(f"{describe_positions(fit)}. {book}")
