"""A user's words on a page."""

import re

import streamlit as st


def plain(text: str) -> str:
    """Text that Streamlit's Markdown shows as it is."""
    # Links and emoji are spotted after escapes are removed, so an invisible joiner breaks them up.
    text = re.sub(r"(?i)(:(?=\S)|@|www)", "\\1\u2060", text)
    return re.sub(r"([\\`*_\[\]<>#~$|&:]|^[-+=]|(?<=\d)[.)](?= ))", r"\\\1", text, flags=re.M)


def error(message: str) -> None:
    st.error(plain(message), icon=":material/error:")
