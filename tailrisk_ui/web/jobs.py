"""Start, follow and cancel long work. The work itself runs outside the page's script."""

import os
from collections.abc import Callable
from functools import cache

import streamlit as st

from tailrisk_core import TailriskError
from tailrisk_engine.jobs import MAX_RUNS, MAX_RUNS_EACH, Crew, Job, JobQueue, cache as results
from tailrisk_ui.setting_words import own_settings
from tailrisk_ui.units import listing, progress_text, rough_time
from tailrisk_ui.web import show, sign_in, state
from tailrisk_ui.web.browser import browser_id


@cache
def queue() -> JobQueue:
    """One queue for all visitors."""
    count, scheduler = os.environ.get("TAILRISK_WORKERS"), os.environ.get("TAILRISK_SCHEDULER")
    if count and not count.isdecimal():
        raise TailriskError(f"TAILRISK_WORKERS must be a whole number, not {count!r}.")
    return JobQueue(Crew(int(count) if count else None, scheduler, background=True))


def _asker() -> str:
    """Without sign-in, each browser is one person."""
    return sign_in.visitor().address or browser_id()


def _submit(job: Job) -> None:
    name = "; ".join(filter(None, [job.subject, *own_settings(state.current(), state.period())]))
    try:
        most = MAX_RUNS_EACH if sign_in.visitor().address else MAX_RUNS
        queue().submit(job, _asker(), name, most)
    except TailriskError as error:
        state.refuse(str(error))


def _is_administrator() -> bool:
    return sign_in.is_admitted() and sign_in.visitor().is_administrator


def _withdraw(job: Job) -> None:
    if sign_in.is_admitted():
        queue().withdraw(job, _asker())


def _stop(job: Job) -> None:
    if _is_administrator():
        job.cancel()


def _name(job: Job) -> str:
    """A run's markets and settings are for those who asked, and addresses for administrators."""
    visitor, me, askers = sign_in.visitor(), _asker(), job.askers
    if visitor.is_administrator and visitor.address:
        people = ["you" if x == me else x for x in askers]
    else:
        others = len(askers.keys() - {me})
        people = ["you"] if me in askers else []
        if others:
            people.append("one other person" if others == 1 else f"{others} other people")
    name = f"Run {job.number}: {job.title}"
    if askers.get(me):
        name += f" ({askers[me]})"
    return f"{name}, for {listing(people)}." if people else f"{name}."


def _progress(job: Job, wanted: Job | None = None) -> None:
    """`wanted` is the same work as this page would ask for it, which lets the visitor join."""
    text = progress_text(
        job.done, job.total, job.unit, job.seconds_left or queue().seconds_alone(job)
    )
    if job.state == "waiting":
        text = "waiting for its turn"
    me, askers = _asker(), job.askers
    st.caption(show.plain(_name(job)))
    row = st.container(horizontal=True, vertical_alignment="center")
    row.progress(job.done / job.total, show.plain(text))
    if me in askers:
        about = "It stops once all who asked for it have cancelled. Finished work is kept."
        row.button("Cancel", key=f"cancel:{job.key}", on_click=_withdraw, args=(job,), help=about)
    elif wanted and askers:
        about = "Then it goes on even if the others cancel."
        row.button("Join", key=f"join:{job.key}", on_click=_submit, args=(wanted,), help=about)
    if askers.keys() - {me} and _is_administrator():
        about = "End the run, whoever asked for it. Finished work is kept."
        key = f"stop:{job.key}"
        row.button("Stop for everyone", key=key, on_click=_stop, args=(job,), help=about)


def _other_runs(shown: Job) -> None:
    if others := [job for job in queue().live() if job.key != shown.key]:
        with st.container(border=True, gap="xsmall", key="other-runs"):
            st.caption("Other runs on this server. All take turns, and short ones go first.")
            for job in others:
                _progress(job)


def _follow(live: list[Job], job: Job, wanted: Job, so_far: Callable[[Job], None] | None) -> None:
    """Show the runs' progress, and redraw the whole page when one starts or ends."""

    @st.fragment(run_every=0.5 if job in live else 2)
    def poll() -> None:
        if queue().live() != live or not sign_in.is_admitted():
            st.rerun()
        if job in live:
            with st.container(gap="xsmall"):
                _progress(job, wanted)
        _other_runs(job)
        if so_far and job in live:
            so_far(job)

    if live:
        poll()


def _offer(wanted: Job, name: str, last: Job | None) -> None:
    if last and isinstance(last.failure, TailriskError):
        show.error(str(last.failure))
    elif last and last.failure:
        show.error("The run failed; the server's log has the details.")
    try:
        wanted.check_work()
    except TailriskError as refusal:
        show.error(str(refusal))
        return
    stored, seconds = wanted.stored, queue().seconds_alone(wanted)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            f"{'Resume' if stored else 'Run'} {name}",
            type="primary",
            on_click=_submit,
            args=(wanted,),
            help="It goes on if you leave this page.",
        )
        if last and last.state == "cancelled":
            st.caption("Cancelled.", width="content")
        if stored:
            st.caption(f"{stored:,} of {wanted.total:,} {wanted.unit} are stored.", width="content")
        shared = ", or longer while other runs go on" if queue().live() else ""
        st.caption(f"It should take roughly {rough_time(seconds)}{shared}.")


def run_on_request(
    wanted: Job, name: str, so_far: Callable[[Job], None] | None = None
) -> Job | None:
    """Offer to run a job, follow it while it runs, and return it once it is done."""
    live, job = queue().live(), queue().recall(wanted)
    done = job is not None and job.state == "done"
    if not (done or job in live):
        _offer(wanted, name, job)
    _follow(live, job or wanted, wanted, so_far)
    return job if done else None


def rerun_button(wanted: Callable[[], Job]) -> None:
    st.button(
        "Rerun backtest",
        type="primary",
        on_click=lambda: _submit(wanted()),
        help="Compute again what an earlier Tailrisk stored. That is kept until it is replaced.",
    )


def _clear_results() -> None:
    if _is_administrator():
        results.trim(0)
        queue().forget_finished()


def _ask_to_clear() -> None:
    st.session_state["clearing"] = True


def clear_button() -> None:
    """The question lasts for one drawing of the page, so any other click is a no."""
    is_asking = st.session_state.pop("clearing", False)
    if not _is_administrator():
        return
    size = f"{results.size() / 1e6:.1f} MB"
    if not is_asking:
        st.button(
            f"Clear stored results ({size})",
            key="clear-results",
            on_click=_ask_to_clear,
            help="For everyone on this server. Prices are kept, and any result can be run again.",
            type="tertiary",
            icon=":material/delete:",
        )
        return
    st.warning(f"Delete everyone's stored results ({size})? They would have to be run again.")
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Delete them", on_click=_clear_results, help="This cannot be undone.")
        st.button("Keep them", type="primary", help="Nothing is deleted.")
