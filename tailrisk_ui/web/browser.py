"""Tell visitors apart where nobody signs in."""

import hashlib
import secrets

import streamlit as st


def _cookie_token() -> bytes | None:
    """Streamlit gives each browser a token against forgery, under a mask that keeps changing."""
    try:
        from streamlit.web.server.starlette.starlette_app_utils import decode_xsrf_token_string
    except ImportError:  # it is not public
        return None
    cookie = st.context.cookies.get("_streamlit_xsrf")
    return decode_xsrf_token_string(cookie)[0] if isinstance(cookie, str) else None


def browser_id() -> str:
    """The same after a reload and in other tabs. Without the cookie, each tab has its own."""
    if "browser" not in st.session_state:
        token = _cookie_token() or secrets.token_bytes()
        st.session_state["browser"] = f"browser {hashlib.sha256(token).hexdigest()}"
    return str(st.session_state["browser"])
