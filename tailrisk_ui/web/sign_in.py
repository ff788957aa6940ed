"""Who a page is drawn for. The guard in `tailrisk_ui.server` has let them in."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from tailrisk_core import TailriskError
from tailrisk_ui.access import Visitor
from tailrisk_ui.server import sessions
from tailrisk_ui.server.settings import current_access
from tailrisk_ui.web import text

_Result = TypeVar("_Result")


def _token() -> str:
    return st.context.cookies.get(sessions.COOKIE, "")


def _admit(token: str) -> Visitor:
    access = current_access()
    return sessions.admit(access, token) if access else Visitor("", True)


def visitor() -> Visitor:
    """With sign-in off, a visitor has no address and may do anything."""
    return _admit(_token())


def is_admitted() -> bool:
    try:
        return bool(visitor())
    except TailriskError:
        return False


def guarded(make: Callable[[], _Result]) -> Callable[[], _Result]:
    """For a download, which is made later and outside the session, where `visitor` cannot tell."""
    token = _token()

    def if_still_admitted() -> _Result:
        _admit(token)
        return make()

    return if_still_admitted


def enforce() -> Visitor:
    """End the page for anyone not admitted, in case its script was started without the guard."""
    try:
        return visitor()
    except TailriskError as error:
        text.error(str(error))
        st.stop()


def account(who: Visitor) -> None:
    if who.address:
        with st.container(horizontal=True, vertical_alignment="center", key="account"):
            st.caption(text.plain(who.address), width="stretch")
            about = "End your session, in every tab of this browser."
            st.button("Sign out", on_click=st.logout, type="tertiary", help=about)
