import pytest

from tailrisk_ui.web.frame import PAGES
from tests.ui.pages import errors, run_page


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize("assets", ["WTI", "SP500,NASDAQ,WTI"])
def test_every_tab_of_every_page_draws(name, assets):
    app = run_page(name, assets=assets, start="2016-01-01")
    assert errors(app) == []
    assert app.title[0].value == PAGES[name].question
    for label in [tab.label for tab in app.tabs]:
        app.session_state[f"tabs:{name.lower()}"] = label
        assert errors(app.run()) == [], label


@pytest.mark.parametrize("name", ["Dependence", "Spillover"])
def test_one_asset_is_told_why_a_page_is_empty(name):
    assert "needs two markets" in run_page(name, assets="WTI").info[0].value


def test_a_bad_link_is_named_and_changes_nothing():
    app = run_page("Tails", lower_tail="2")
    assert "The link was not used. Bad lower-tail" in errors(app)[0]
    assert app.session_state["study"].lower_tail == 0.1
