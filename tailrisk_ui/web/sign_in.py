"""Sign-in is on wherever Streamlit's secrets have an [auth] section."""

import streamlit as st


def is_required() -> bool:
    return bool(st.secrets.load_if_toml_exists() and "auth" in st.secrets)


def enforce() -> None:
    """End the page here for anyone who is not signed in."""
    if is_required() and not st.user.get("is_logged_in"):
        st.title("Tailrisk", anchor=False)
        st.button("Sign in", on_click=st.login, type="primary", help="With your team's account.")
        st.stop()
