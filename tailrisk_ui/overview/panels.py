"""The parts of the Overview page."""

from collections.abc import Iterator

import streamlit as st

from tailrisk_core import Fit, TailriskError
from tailrisk_core.margins.margin import tail_warnings
from tailrisk_ui.notes import of_ended_prices
from tailrisk_ui.overview.tables import forecast_with_money
from tailrisk_ui.overview.words import is_tested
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
    from tailrisk_core.backtesting.finished import finished_backtest
    from tailrisk_core.backtesting.plan import plan_backtest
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
            show.warnings(words.fallback_warnings(result, ["study"]))
            show.note(words.describe_unfinished(fit.study, result))


def crash_pairs(fit: Fit) -> None:
    if len(fit.assets) == 1:
        return
    vine, whose = fit.next_day.shocks.vine, "forecast's vine"
    if not fit.is_large and fit.dependence:
        vine, whose = fit.dependence.vine, f"vine{' of all rows' * is_tested(fit)}"
    assert vine
    edges = vine.edges[: vine.dimension - 1]
    chances = {edge: edge.copula.finite_tail_dependence(0.05)[0] for edge in edges}
    with st.container(border=True, gap="xsmall"):
        st.markdown("**Strongest crash pairs**")
        for edge in sorted(edges, key=chances.__getitem__, reverse=True)[:3]:
            pair = f"{fit.assets[edge.first]} and {fit.assets[edge.second]}"
            st.progress(min(chances[edge], 1.0), show.plain(f"{pair}: {chances[edge]:.0%}"))
        st.caption(
            f"Among those that the {whose} joins directly: the share of their worst 5% of "
            f"{fit.period}s that they have in common. Chance gives 5%."
        )


def health(fit: Fit) -> None:
    """Warnings about the data come last, and say nothing of the fits."""
    margins = fit.model.margins(fit.basis)
    if not (fit.next_day.warnings or any(any(tail_warnings(x)) for x in margins)):
        st.success("Every fit converged, with no fallback.", icon=":material/check:")
    book = describe_book(fit) if fit.study.holdings else describe_currencies(fit)
    above = of_ended_prices(fit.returns.warnings)
    rest = [x for x in fit.warnings if x not in above]
    show.warnings(sorted(rest, key=fit.returns.warnings.__contains__))
    show.note(f"{describe_positions(fit)}. {book}")
