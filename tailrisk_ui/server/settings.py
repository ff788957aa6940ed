"""The running server's sign-in settings, which are read again at each request."""

import logging

import streamlit as st

from tailrisk_core import TailriskError
from tailrisk_ui.access import Access, read_access

_log = logging.getLogger(__name__)
# Secrets that have once asked for sign-in. Only a restart turns it off.
_locked: set[tuple[str, ...]] = set()


class ClosedError(TailriskError):
    """The cause is for the log alone, since anyone may be asking."""


def current_access() -> Access | None:
    """None if sign-in is off."""
    files = tuple(st.get_option("secrets.files"))
    try:
        access = read_access(files, required=files in _locked)
        if not access and st.secrets.load_if_toml_exists() and "auth" in st.secrets:
            access = read_access(files, required=True)  # it went before the first visit
    except (TailriskError, OSError, ValueError) as error:
        _locked.add(files)
        _log.error("Nothing is served. %s", error)
        raise ClosedError(
            "This server is closed until its sign-in settings are mended. Its log says how."
        ) from None
    if access:
        _locked.add(files)
    return access


def base_path() -> str:
    """With a slash at each end."""
    base = st.get_option("server.baseUrlPath").strip("/")
    return f"/{base}/" if base else "/"


def redirect_uri(access: Access) -> str:
    return access.redirect_uri.replace("{port}", str(st.get_option("server.port")))
