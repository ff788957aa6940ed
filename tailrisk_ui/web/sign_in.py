"""Sign-in is on wherever Streamlit's secrets have an [auth] section."""

import logging
from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from tailrisk_core.errors import TailriskError
from tailrisk_ui.access import Access, Visitor, read_access
from tailrisk_ui.web import text

_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)
# Secrets that have once asked for sign-in. Only a restart turns it off.
_locked: set[tuple[str, ...]] = set()


class _Closed(TailriskError):
    """The cause is for the log alone, since anyone may be asking."""


def _access() -> Access | None:
    files = tuple(st.get_option("secrets.files"))
    try:
        access = read_access(files, required=files in _locked)
        if not access and st.secrets.load_if_toml_exists() and "auth" in st.secrets:
            access = read_access(files, required=True)  # it went before the first visit
    except (TailriskError, OSError, ValueError) as error:
        _locked.add(files)
        _log.error("Nothing is served. %s", error)
        raise _Closed(
            "This server is closed until its sign-in settings are mended. Its log says how."
        ) from None
    if access:
        _locked.add(files)
    return access


def is_required() -> bool:
    try:
        return _access() is not None
    except _Closed:
        return True


def visitor() -> Visitor:
    """Who is asking. A callback or a fragment runs without `enforce`, so it must ask here."""
    access = _access()
    return access.admit(st.user.to_dict()) if access else Visitor("", True)


def is_admitted() -> bool:
    try:
        return bool(visitor())
    except TailriskError:
        return False


def guarded(make: Callable[[], _Result]) -> Callable[[], _Result]:
    """For a download, which is made later and outside the session, where `visitor` cannot tell."""
    claims = st.user.to_dict()

    def if_still_admitted() -> _Result:
        if access := _access():
            access.admit(claims)
        return make()

    return if_still_admitted


def enforce() -> None:
    """End the page here for anyone who is not admitted."""
    try:
        visitor()
    except TailriskError as error:
        st.title("Tailrisk", anchor=False)
        if isinstance(error, _Closed):
            text.error(str(error))
        elif st.user.get("is_logged_in"):
            text.error(str(error))
            st.button("Sign out", on_click=st.logout, help="To sign in with another account.")
        else:
            about = "With your team's account."
            st.button("Sign in", on_click=st.login, type="primary", help=about)
        st.stop()
