"""Start, follow and cancel long work. The work itself runs outside the page's script."""

import os
from collections.abc import Callable
from functools import cache

import streamlit as st

from tailrisk_core import TailriskError
from tailrisk_core.jobs import cache as results
from tailrisk_core.jobs.crew import Crew
from tailrisk_core.jobs.job import Job
from tailrisk_core.jobs.job_queue import JobQueue
from tailrisk_ui.units import progress_text, rough_time
from tailrisk_ui.web import show, sign_in, state


@cache
def queue() -> JobQueue:
    """One queue for all visitors."""
    count, scheduler = os.environ.get("TAILRISK_WORKERS"), os.environ.get("TAILRISK_SCHEDULER")
    if count and not count.isdecimal():
        raise TailriskError(f"TAILRISK_WORKERS must be a whole number, not {count!r}.")
    return JobQueue(Crew(int(count) if count else None, scheduler, background=True))


def _submit(job: Job) -> None:
    try:
        queue().submit(job, sign_in.visitor().address)
    except TailriskError as error:
        state.refuse(str(error))


def _is_administrator() -> bool:
    return sign_in.is_admitted() and sign_in.visitor().is_administrator


def _may_cancel(job: Job) -> bool:
    return _is_administrator() or (sign_in.is_admitted() and sign_in.visitor().address == job.owner)


def _cancel(job: Job) -> None:
    if _may_cancel(job):
        job.cancel()


def _progress(job: Job, title: str = "") -> None:
    text = progress_text(
        job.done, job.total, job.unit, job.seconds_left or queue().seconds_alone(job)
    )
    if job.state == "waiting":
        text = "waiting for its turn"
    row = st.container(horizontal=True, vertical_alignment="center")
    row.progress(job.done / job.total, show.plain(title + text))
    if _may_cancel(job):
        about = "Stop the run, also for anyone who shares it. Finished work is kept."
        row.button("Cancel", key=f"cancel:{job.key}", on_click=_cancel, args=(job,), help=about)


def _other_runs(shown: Job) -> None:
    if others := [job for job in queue().live() if job.key != shown.key]:
        with st.container(border=True, gap="xsmall", key="other-runs"):
            st.caption("Other runs on this server. All take turns, and short ones go first.")
            for job in others:
                _progress(job, f"{job.title}{f', by {job.owner}' * bool(job.owner)}: ")


def _follow(live: list[Job], job: Job, so_far: Callable[[Job], None] | None) -> None:
    """Show the runs' progress, and redraw the whole page when one starts or ends."""

    @st.fragment(run_every=0.5 if job in live else 2)
    def poll() -> None:
        if queue().live() != live or not sign_in.is_admitted():
            st.rerun()
        if job in live:
            _progress(job)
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
        shared = ", or longer while other runs go on" * bool(queue().live())
        st.caption(f"It should take roughly {rough_time(seconds)}{shared}.")


def run_on_request(
    wanted: Job, name: str, so_far: Callable[[Job], None] | None = None
) -> Job | None:
    """Offer to run a job, follow it while it runs, and return it once it is done."""
    live, job = queue().live(), queue().recall(wanted)
    done = job is not None and job.state == "done"
    if not (done or job in live):
        _offer(wanted, name, job)
    _follow(live, job or wanted, so_far)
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


def clear_button() -> None:
    if _is_administrator():
        st.button(
            f"Clear stored results ({results.size() / 1e6:.1f} MB)",
            key="clear-results",
            on_click=_clear_results,
            help="For everyone on this server. Prices are kept, and any result can be run again.",
            type="tertiary",
            icon=":material/delete:",
        )
