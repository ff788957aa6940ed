import streamlit as st

from tailrisk_core import Study, fit
from tailrisk_core.verification import check_work, library_work, verify
from tailrisk_engine import duration
from tailrisk_ui.verify import tables
from tailrisk_ui.web import show

_ABOUT = (
    "Tailrisk fits its models with faster code of its own. This refits history with arch and "
    "pyvinecopulib, from their own starting values, and sets the results side by side."
)
_ALERTS = {
    "agrees": (st.success, ":material/check_circle:"),
    "partial": (st.info, ":material/info:"),
    "differs": (st.error, ":material/error:"),
}


def verify_panel(study: Study) -> None:
    """The results stay until the study changes, and then the button comes back."""
    result = fit(study)
    check_work(result)
    if st.session_state.get("verified") != study:
        about = _ABOUT
        if study.copula == "moving":
            about += " It also sets the forecast's Student vine against SciPy."
        show.say(f"{about} It takes about {duration(max(round(library_work(result)), 1))}.")
        st.button(
            "Refit with arch and pyvinecopulib",
            type="primary",
            help="Fit every filter and the vine again.",
            on_click=lambda: st.session_state.update(verified=study),
        )
        return
    with st.spinner("Refitting with arch and pyvinecopulib"):
        found = verify(result)
    alert, icon = _ALERTS[found.verdict]
    alert(show.plain(tables.describe_verdict(found)), icon=icon)
    for shown in tables.all_views(found):
        st.markdown(f"**{show.plain(shown.title)}**")
        show.views(shown)
