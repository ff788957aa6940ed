from streamlit.testing.v1 import AppTest

from tailrisk_core import Study


def _script():
    import streamlit as st

    from tailrisk_ui.verify.panels import verify_panel

    verify_panel(st.session_state["study"])


def test_the_button_refits_and_comes_back_when_the_study_changes(price_file):
    app, study = AppTest.from_function(_script, default_timeout=120), Study(data=price_file)
    app.session_state["study"] = study
    assert not app.run().dataframe
    app.button[0].click().run()
    assert "The check passes" in app.success[0].value
    assert len(app.dataframe) == 4
    app.session_state["study"] = study.replace(vine="d")
    assert not app.run().dataframe
    assert app.button[0].label == "Refit with arch and pyvinecopulib"
