"""What surrounds every page. A deep link runs no other script, so each page calls it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import NamedTuple

import streamlit as st

from tailrisk_core import Study, TailriskError
from tailrisk_engine import NoPortfolioError
from tailrisk_ui.access import Visitor
from tailrisk_ui.data import method
from tailrisk_ui.data.mending import offer_remedies
from tailrisk_ui.data.money import remedy
from tailrisk_ui.view import Guide, in_period
from tailrisk_ui.web import show, sign_in, state

_log = logging.getLogger(__name__)


class EndOfPage(Exception):
    """Unlike `st.stop`, this lets Streamlit forget the widgets that were not drawn.

    If it remembers one, that later seems set, but shows its default.
    """


def need_two_markets(name: str, assets: tuple[str, ...]) -> None:
    if len(assets) == 1:
        st.info(f"{name} needs two markets or more. Add one on the Data page.")
        raise EndOfPage


class Page(NamedTuple):
    script: str
    icon: str
    question: str


PAGES = {
    "Overview": Page("app.py", "dashboard", "What is {tomorrow}'s risk?"),
    "Data": Page("pages/Data.py", "database", "What went in?"),
    "Volatility": Page("pages/Volatility.py", "ssid_chart", "How does risk cluster?"),
    "Tails": Page("pages/Tails.py", "line_curve", "How heavy are the extremes?"),
    "Vine": Page("pages/Vine.py", "account_tree", "How are the markets joined?"),
    "Dependence": Page("pages/Dependence.py", "hub", "Which markets crash together?"),
    "Spillover": Page("pages/Spillover.py", "waves", "If one market falls, what of the others?"),
    "Stress": Page("pages/Stress.py", "thunderstorm", "What if these markets crash?"),
    "Backtest": Page("pages/Backtest.py", "fact_check", "Would the forecasts have held?"),
    "Portfolio": Page(
        "pages/Portfolio.py", "donut_small", "What do I hold, and where is its risk?"
    ),
}

# An emoji would cost the first page half a second, and a Material icon a request to Google.
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" fill="none" stroke-width="4">'
    '<path d="M11 22C16 16 16 5 21 5s5 14 10 22" stroke="#0F766E"/>'
    '<path d="M1 28c5 0 8-3 10-6" stroke="#D1495B"/></svg>'
)

_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 2.2rem 2.5rem 3rem; max-width: 1500px; }
[data-testid="stHeader"] { background: transparent; height: 2.5rem; min-height: 2.5rem; }
[data-testid="stSidebarHeader"] { height: 1.2rem; margin-bottom: 0; }
[data-testid="stMain"] h1 { padding: 0 0 0.4rem; }
[data-testid="stMetric"] > div { padding: 0.5rem 0.9rem; }
/* A long amount of money must not lose its last digits. */
[data-testid="stMetric"] { container-type: inline-size; }
[data-testid="stMetricValue"] * { font-size: min(1em, max(1.25rem, 11cqw)); }
.st-key-menu { gap: 0.3rem; }
.st-key-account { flex-wrap: nowrap; gap: 0.5rem; overflow-wrap: anywhere; }
.st-key-account > :first-child { min-width: 0; }
.st-key-account > :last-child { flex: none; }
.st-key-menu [data-testid="stRadio"] { margin-top: 0.6rem; }
[class*="st-key-downloads-"] { margin-top: -0.9rem; opacity: 0.75; }
/* A grave notice also has its own icon and word, for those who see no red. */
[class*="st-key-grave-"] [data-testid="stAlertContainer"] {
    background: rgba(209, 73, 91, 0.14); border-left: 6px solid #D1495B; color: inherit;
}
.st-key-heading button { white-space: nowrap; }
/* A table's own download would let a spreadsheet run a name as a formula. Ours is below it. */
[data-testid="stElementToolbarButton"]:has([aria-label="Download as CSV"]) { display: none; }
/* Else the page shrinks while a tab is computed, and jumps from under the pointer. */
[data-testid="stTabs"] { min-height: calc(100vh - 6rem); }
[data-testid="stMain"] { scrollbar-gutter: stable; }
/* Old results dim in one step. A fade repaints every frame, which slows a slow browser further. */
[data-stale="true"] { transition: opacity 0s 1.5s !important; }
</style>"""
_PRESENTATION = """<style>
html { font-size: 18px !important; }
.st-key-expert, [class*="st-key-downloads-"] { display: none; }
</style>"""


def _menu(visitor: Visitor) -> None:
    with st.sidebar.container(key="menu"):
        st.header("Tailrisk", anchor=False)
        sign_in.account(visitor)
        link = state.link()
        for name, entry in PAGES.items():
            icon = f":material/{entry.icon}:"
            st.page_link(entry.script, label=name, icon=icon, query_params=link)
        method.switch()


def _present() -> None:
    on = st.session_state[state.widget_key("presenting")]
    state.view()["presentation"] = "on" if on else "off"


def _heading(name: str) -> None:
    guide: Guide = import_module(f"tailrisk_ui.{name.lower()}").GUIDE
    with st.container(horizontal=True, vertical_alignment="center", key="heading"):
        st.title(in_period(PAGES[name].question, state.period()), anchor=False)
        with st.popover("How to read this", icon=":material/help:", type="tertiary"):
            st.markdown(in_period(guide.text, state.period()))
            st.latex(guide.formula)
            st.caption(f"After {guide.source}.")
        menu = st.popover(
            "Save and share",
            icon=":material/ios_share:",
            type="tertiary",
            key="share",
            on_change="rerun",
        )
    if menu.open:
        from tailrisk_ui import sharing  # it loads every figure and table

        with menu:
            sharing.save_and_open(state.current())
            st.toggle(
                "Presentation",
                state.presenting(),
                key=state.widget_key("presenting"),
                on_change=_present,
                help="Larger type, and no expert controls.",
            )


@contextmanager
def page(name: str) -> Iterator[Study]:
    """Draw the frame, give the study, and turn any failure inside into one message."""
    st.set_page_config(f"{name} · Tailrisk", _ICON, layout="wide", initial_sidebar_state=280)
    visitor = sign_in.enforce()
    state.enter(name)
    state.current()
    if destination := state.take_destination():
        st.switch_page(PAGES[destination].script, query_params=state.link())
    st.html(_STYLE + _PRESENTATION if state.presenting() else _STYLE)
    state.write_url()
    _menu(visitor)
    _heading(name)
    with st.container():  # always there, so that a message moves no widget
        if refusal := state.take_refusal():
            show.error(refusal)
    try:
        yield state.current()
    except EndOfPage:
        pass
    except NoPortfolioError as error:
        st.info(str(error))
        for other in (x for x in ("Dependence", "Spillover", "Data") if x != name):
            st.page_link(PAGES[other].script, label=f"Go to {other}", query_params=state.link())
    except TailriskError as error:
        show.error(str(error))
        offer_remedies(error)
        if name != "Data":
            remedy(state.current())
            st.page_link(PAGES["Data"].script, label="Go to the data", query_params=state.link())
    except Exception:
        _log.exception("The %s page failed", name)
        st.error("Something went wrong here. Your settings are kept; the log has the details.")
    state.write_url()  # with what the page has added to the view
