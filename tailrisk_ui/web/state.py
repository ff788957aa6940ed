"""The visitor's study: one session entry, mirrored in the URL.

Widget state belongs to a single page in Streamlit's classic mode, so no setting is kept there.
"""

import os
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any, cast

import streamlit as st

from tailrisk_core import Study, TailriskError
from tailrisk_core.study import from_visitor, on_server, parse_toml, to_query
from tailrisk_data import DataSettings, asked_period, with_holdings_stored

_VIEW = "show."
_TRACKERS = ("utm_", "fbclid", "gclid", "mc_")  # which mail and chat programs add to a link
# A page and tab that old links name, and where its content is now.
_MOVED = {
    ("Dependence", "Vine"): ("Vine", "Trees"),
    ("Dependence", "Vines compared"): ("Vine", "Vines compared"),
    ("Spillover", "Stress test"): ("Stress", "By market"),
}


@cache
def _parsed(toml: str) -> Study:
    return Study(**parse_toml(toml.encode(), "The served study"))


def served_study() -> Study:
    """The study that `tailrisk serve` was given, which a link's settings change."""
    return _parsed(os.environ.get("TAILRISK_SERVED_STUDY", ""))


def method_is_open() -> bool:
    """Whether the server was told nothing, or only which data to use."""
    return "TAILRISK_SERVED_STUDY" not in os.environ or bool(os.environ.get("TAILRISK_OPEN_METHOD"))


def first_study() -> Study:
    """That of a new visit, whose address has no setting."""
    return served_study().replace(method="recommended") if method_is_open() else served_study()


def current() -> Study:
    if "study" not in st.session_state:
        st.session_state["study"] = served_study()
        query = st.query_params.to_dict()
        shown = [key for key in query if key.startswith(_VIEW)]
        view().update({key.removeprefix(_VIEW): query.pop(key) for key in shown})
        _follow_moved_tabs()
        settings = {key: text for key, text in query.items() if not key.startswith(_TRACKERS)}
        try:
            adopt(served_study())  # which stands if the link is refused
            adopt(from_visitor(settings, served_study()) if settings else first_study())
        except TailriskError as error:
            refuse(f"The link was not used. {error}")
    return cast(Study, st.session_state["study"])


def _tab_entry(page: str) -> str:
    return f"{page.lower()} tab"


def _follow_moved_tabs() -> None:
    for (page, tab), (new_page, new_tab) in _MOVED.items():
        if view().get(_tab_entry(page)) == tab:
            del view()[_tab_entry(page)]
            if st.session_state.get("page") == page:
                go_to(new_page, new_tab)


def go_to(page: str, tab: str) -> None:
    """Ask for another page. The frame opens it, before it draws anything."""
    view()[_tab_entry(page)] = tab
    st.session_state["destination"] = page


def take_destination() -> str:
    return str(st.session_state.pop("destination", ""))


def period() -> str:
    """That of the study's returns, for the words that are drawn before a page has read them."""
    study = current()
    data = [getattr(study, name) for name in DataSettings.model_fields]
    if st.session_state.get("period", (None,))[0] != data:
        found = asked_period(study.frequency)
        if study.data or study.uploads:  # all other sources are daily
            from tailrisk_core.returns import study_returns

            with suppress(Exception):  # the page meets the same failure, and reports it
                found = study_returns(study).period
        st.session_state["period"] = data, found
    return str(st.session_state["period"][1])


def link() -> dict[str, str]:
    return to_query(current()) | {_VIEW + name: text for name, text in view().items()}


def view() -> dict[str, str]:
    """What the visitor has chosen to look at. It is in the link, but not in the study."""
    return cast(dict[str, str], st.session_state.setdefault("view", {}))


def presenting() -> bool:
    return view().get("presentation") == "on"


def write_url() -> None:
    if st.query_params.to_dict() != (query := link()) and not went_back():
        st.query_params.from_dict(query)


def adopt(study: Study) -> None:
    st.session_state["study"] = with_holdings_stored(on_server(study, served_study()))


def went_back() -> bool:
    """Whether the browser's Back or Forward button began this run.

    Streamlit has no public way. Without the private one, those buttons keep the current study.
    """
    try:
        from streamlit.runtime.scriptrunner import get_script_run_ctx
    except ImportError:
        return False
    return bool(getattr(get_script_run_ctx(), "is_history_navigation", False))


def enter(page: str) -> None:
    if went_back():  # the address then says what to show
        for entry in ("study", "view", "page"):
            st.session_state.pop(entry, None)
    st.session_state["keys used"] = Counter()
    if st.session_state.get("page") != page:
        st.session_state.update(page=page, visit=st.session_state.get("visit", 0) + 1)


def topic() -> str:
    return str(st.session_state["page"]).lower()


def widget_key(name: str) -> str:
    """New on each page. Else a widget seems set by the last page, but shows its default."""
    return f"{name}:{st.session_state['visit']}"


def unused_key(name: str) -> str:
    """For a widget that one run of a page may draw several times."""
    used = st.session_state.setdefault("keys used", Counter())
    used[name] += 1
    return f"{name}:{used[name]}"


def change(**settings: Any) -> None:
    """Apply settings. If they are refused, the study stays as it was and the page says why."""
    try:
        # On a page the vine's settings shape history, and only its own switch changes the forecast.
        kept = {} if "method" in settings else {"copula": current().copula}
        adopt(current().replace(**kept | settings))
    except TailriskError as error:
        refuse(str(error))


def change_margin(asset: str | None, settings: Mapping[str, Any]) -> None:
    """For one market, or with None for the whole study."""
    change(**({"asset_models": current().with_own(asset, settings)} if asset else settings))


def refuse(message: str) -> None:
    st.session_state["refusal"] = message


def take_refusal() -> str:
    return str(st.session_state.pop("refusal", ""))
