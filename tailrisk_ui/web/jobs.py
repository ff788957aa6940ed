"""Start, follow and cancel long work. The work itself runs outside the page's script."""

import os
from collections.abc import Callable
from functools import cache

import streamlit as st

from tailrisk_core.backtesting import cache as results
from tailrisk_core.backtesting.job import Job
from tailrisk_core.backtesting.job_queue import JobQueue
from tailrisk_core.backtesting.workers import Crew
from tailrisk_core.errors import TailriskError
from tailrisk_ui.web import show, state
from tailrisk_ui.words.units import progress_text


@cache
def queue() -> JobQueue:
    """One queue for all visitors."""
    count, scheduler = os.environ.get("TAILRISK_WORKERS"), os.environ.get("TAILRISK_SCHEDULER")
    if count and not count.isdecimal():
        raise TailriskError(f"TAILRISK_WORKERS must be a whole number, not {count!r}.")
    return JobQueue(Crew(int(count) if count else None, scheduler, background=True))


def is_live(job: Job | None) -> bool:
    return job is not None and job.state in ("waiting", "running")


def _submit(job: Job) -> None:
    try:
        queue().submit(job)
    except TailriskError as error:
        state.refuse(str(error))


def follow(job: Job, unit: str, so_far: Callable[[Job], None] | None = None) -> None:
    """Show a live job's progress, and redraw the whole page when it ends."""

    @st.fragment(run_every=0.5)
    def poll() -> None:
        if not is_live(job):
            st.rerun()
        if ahead := queue().runs_ahead(job):
            text = f"Queued: number {ahead} in line"
        else:
            text = progress_text(job.done, job.total, unit, job.seconds_left)
        bar, button = st.columns([6, 1], vertical_alignment="center")
        bar.progress(job.done / job.total, text)
        help_text = "Stop the run, also for anyone who shares it. Finished work is kept."
        button.button("Cancel", key=f"cancel:{job.key}", on_click=job.cancel, help=help_text)
        if so_far:
            so_far(job)

    poll()


def run_on_request(
    wanted: Job, name: str, unit: str, so_far: Callable[[Job], None] | None = None
) -> Job | None:
    """Offer to run a job, follow it while it runs, and return it once it is done."""
    job = queue().recall(wanted)
    if job and job.state == "done":
        return job
    if job and is_live(job):
        follow(job, unit, so_far)
        return None
    if job and job.error:
        show.error(job.error)
    stored = wanted.stored
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            f"{'Resume' if stored else 'Run'} {name}",
            type="primary",
            on_click=_submit,
            args=(wanted,),
            help="It goes on if you leave this page.",
        )
        if job and job.state == "cancelled":
            st.caption("Cancelled.", width="content")
        if stored:
            st.caption(f"{stored:,} of {wanted.total:,} {unit} are stored.")
    return None


def _clear_results() -> None:
    results.trim(0)
    queue().forget_finished()


def clear_button() -> None:
    st.button(
        f"Clear stored results ({results.size() / 1e6:.1f} MB)",
        key="clear-results",
        on_click=_clear_results,
        help="For everyone on this server. Prices are kept, and any result can be run again.",
        type="tertiary",
        icon=":material/delete:",
    )
