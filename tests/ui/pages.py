"""Run a page without a browser."""

from streamlit.testing.v1 import AppTest

from tailrisk_ui.frame import PAGES
from tests.markets import ROOT


def run_page(name, state=None, **query):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
    app.switch_page(PAGES[name].script)
    app.query_params.update(query)
    for key, value in (state or {}).items():
        app.session_state[key] = value
    return app.run()


def errors(app):
    found = [element.value for element in (*app.error, *app.exception)]
    return [text.replace("\\", "").replace("\u2060", "") for text in found]
