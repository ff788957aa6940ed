import pytest

from tailrisk_core import Study, backtest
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


@pytest.mark.parametrize(
    ("order", "reason"), [("", "it has the largest sum"), ("WTI", "WTI, because you chose it")]
)
def test_the_page_says_how_the_root_was_chosen(order, reason):
    app = run_page("Dependence", vine="c", order=order, start="2016-01-01")
    assert any(reason in text.value for text in app.markdown)


def test_results_of_earlier_settings_are_marked_as_old():
    study = Study(test_start="2018-10-01", draws=1000)
    backtest(study, workers=1)
    app = run_page("Backtest", {"study": study})
    assert app.tabs
    assert not app.warning
    app.session_state["study"] = study.replace(tail=0.05)
    assert "These results are old" in app.run().warning[0].value
