"""Sign-in is on wherever Streamlit's secrets have an [auth] section."""

from typing import NamedTuple

import streamlit as st

from tailrisk_core.errors import TailriskError


class Visitor(NamedTuple):
    address: str
    is_administrator: bool


def is_required() -> bool:
    return bool(st.secrets.load_if_toml_exists() and "auth" in st.secrets)


def visitor() -> Visitor:
    """Who is asking. A callback or a fragment runs without `enforce`, so it must ask here."""
    if not is_required():
        return Visitor("", True)
    if not st.user.get("is_logged_in"):
        raise TailriskError("Sign in first.")
    return Visitor(str(st.user.get("email") or st.user["sub"]).lower(), False)


def enforce() -> None:
    """End the page here for anyone who is not signed in."""
    if is_required() and not st.user.get("is_logged_in"):
        st.title("Tailrisk", anchor=False)
        st.button("Sign in", on_click=st.login, type="primary", help="With your team's account.")
        st.stop()
