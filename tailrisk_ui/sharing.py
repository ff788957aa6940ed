"""Taking a study away, and bringing one in."""

from collections.abc import Callable, Iterator
from functools import partial

import streamlit as st

from tailrisk_core import Fit, Study, TailriskError, bundle, fit
from tailrisk_core.backtesting import Finished, finished_crashes, finished_runs
from tailrisk_core.portfolio import has_portfolio
from tailrisk_core.returns import as_used
from tailrisk_core.study import to_toml
from tailrisk_ui.data.uploads import SAVED, open_saved
from tailrisk_ui.report.contents import Section, sections
from tailrisk_ui.report.files import report_html, report_workbook
from tailrisk_ui.stress.scenario import Stress
from tailrisk_ui.web import controls, jobs, picks, show, sign_in


def _runs(result: Fit) -> Finished:
    return finished_runs(result.study, jobs.queue().recall)


def _sections(result: Fit) -> Iterator[Section]:
    crashes = None
    if has_portfolio(result.returns):
        crashes = finished_crashes(Stress(result).shock, jobs.queue().recall)
    return sections(result, _runs(result), crashes)


def _report(result: Fit) -> bytes:
    return report_html(_sections(result), result.assets)


def _workbook(result: Fit) -> bytes:
    return report_workbook(_sections(result))


def _toml(result: Fit) -> bytes:
    study = as_used(result.study, result.returns)
    return to_toml(study.model_copy(update={"data": ()})).encode()


_FILES: dict[str, tuple[str, str, Callable[[Fit], bytes]]] = {
    "Report": ("report.html", "Findings, tables and figures in one file.", _report),
    "Workbook": ("tables.xlsx", "The report's tables, for Excel.", _workbook),
    "Settings": ("study.toml", "The settings and any holdings, without prices.", _toml),
    "Bundle": (
        "study.tailrisk",
        "Settings, holdings, prices and finished backtests. It opens anywhere with no network.",
        lambda x: bundle.bundle_bytes(x.study, _runs(x)),
    ),
}


def save_and_open(study: Study) -> None:
    try:
        result = fit(study)
    except TailriskError:
        st.caption("There is nothing to save until the data can be read.")
    else:
        refused: tuple[str, ...] = ()
        try:
            result.history.check_work()
        except TailriskError as refusal:
            refused = ("Report", "Workbook")
            show.note(str(refusal))
        with st.container(horizontal=True, gap="xsmall"):
            for label, (name, about, make) in _FILES.items():
                st.download_button(
                    label,
                    sign_in.guarded(partial(make, result)),
                    name,
                    help=about,
                    on_click="ignore",
                    disabled=label in refused,
                )
        show.note(
            "Each model's backtest is included once it is finished for the present settings. So "
            "is the stress test's record, in the report and the workbook. "
            "The page's address restores this view."
        )
    picks.pick(
        "Figures as",
        ("png", "svg"),
        "What each chart's camera saves, in the page's colours. The report's charts are on white.",
        format_func=str.upper,
    )
    controls.file_drop(
        "Open settings or a bundle",
        open_saved,
        type=SAVED,
        help="It replaces the present settings.",
    )
