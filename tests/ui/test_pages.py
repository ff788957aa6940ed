import re
from datetime import date

import pandas as pd
import pytest

from tailrisk_core import Study, backtest, fit
from tailrisk_core.backtesting.grid_job import GridSearch
from tailrisk_engine.filters import volatility as models
from tailrisk_engine.jobs.crew import Crew
from tailrisk_ui.frame import PAGES
from tailrisk_ui.view import in_period
from tests.markets import simulated_prices
from tests.ui.pages import errors, run_page


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize("assets", ["WTI", "SP500,NASDAQ,WTI"])
def test_every_tab_of_every_page_draws(name, assets):
    app = run_page(name, assets=assets, start="2016-01-01")
    assert errors(app) == []
    assert app.title[0].value == in_period(PAGES[name].question, "day")
    for label in [tab.label for tab in app.tabs]:
        app.session_state[f"tabs:{name.lower()}"] = label
        assert errors(app.run()) == [], label


@pytest.mark.parametrize("name", ["Vine", "Dependence", "Spillover"])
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
    app = run_page("Vine", vine="c", order=order, start="2016-01-01")
    assert any(reason in text.value for text in app.markdown)


def test_results_of_earlier_settings_are_marked_as_old():
    study = Study(test_start="2018-10-01", draws=1000)
    backtest(study, workers=1)
    app = run_page("Backtest", {"study": study})
    assert app.tabs
    assert not any("are old" in x.value for x in app.warning)
    app.session_state["study"] = study.replace(tail=0.05)
    assert "These results are old" in app.run().warning[0].value
    app.session_state["study"] = study.replace(levels="0.9,0.95,0.99")
    assert any("no 90% level, so 95% is shown" in x.value for x in app.run().caption)
    labelled(app.selectbox, "Level").set_value(0.95).run()
    assert '"VaR 95%"' in app.get("plotly_chart")[0].proto.spec


def test_a_choice_follows_its_market_and_not_its_position():
    app = open_tab("Dependence", "Pair")
    labelled(app.selectbox, "Pair").set_value((2, 1)).run()
    app.session_state["study"] = app.session_state["study"].replace(assets="WTI,NASDAQ")
    assert labelled(app.run().selectbox, "Pair").value == (0, 1)


def open_tab(name, tab, **query):
    return run_page(name, start="2016-01-01", **{f"show.{name.lower()} tab": tab}, **query)


def labelled(widgets, start):
    return next(widget for widget in widgets if widget.label.startswith(start))


def test_a_link_may_hold_a_picks_own_value():
    app = open_tab("Tails", "Choose a threshold", **{"show.Tail": "upper"})
    assert labelled(app.selectbox, "Tail").value == "upper"


def test_the_two_periods_travel_in_the_link():
    app = open_tab("Dependence", "Two periods")
    chosen = (date(2016, 3, 1), date(2017, 2, 1))
    labelled(app.slider, "First period").set_range(*chosen).run()
    again = run_page("Dependence", **app.query_params)
    assert labelled(again.slider, "First period").value == chosen
    assert again.dataframe[0].value.equals(app.dataframe[0].value)


@pytest.mark.parametrize("text", ["soon", "2017-01-01", "1990-01-01/1991-01-01"])
def test_an_unusable_period_in_a_link_gives_the_usual_one(text):
    app = open_tab("Dependence", "Two periods", **{"show.Second period": text})
    assert errors(app) == []
    assert labelled(app.slider, "Second period").value[1] == date(2018, 12, 28)


def test_adopted_weights_become_the_studys():
    app = open_tab("Portfolio", "Best weights")
    best = (app.dataframe[0].value["Best (%)"] / 100).tolist()
    labelled(app.button, "Adopt these").click().run()
    assert app.session_state["study"].weights == pytest.approx(best, abs=1e-4)


def test_an_adopted_model_is_that_markets_alone():
    study = Study(start="2016-01-01")
    GridSearch.of(study, fit(study).returns, "WTI", "quick").job().run(Crew(1))
    app = open_tab("Volatility", "Choose a model", **{"show.Market": "WTI"})
    second = labelled(app.button, "Adopt 2")
    second.click().run()
    labels = {
        name: x.filter.label for name, x in fit(app.session_state["study"]).history.margins.items()
    }
    assert labels.pop("WTI") == second.label.removeprefix("Adopt 2: ")
    assert set(labels.values()) == {models.label(study.filter_spec())}


def test_one_market_can_have_its_own_tail_and_give_it_up():
    app = run_page("Tails", start="2016-01-01")
    labelled(app.toggle, "For SP500").set_value(True).run()
    labelled(app.slider, "Lower tail").set_value(5.0).run()
    study = app.session_state["study"]
    assert [study.for_asset(name).lower_tail for name in ("SP500", "WTI")] == [0.05, 0.1]
    labelled(app.toggle, "For SP500").set_value(False).run()
    assert app.session_state["study"].asset_models == ()


def words_about_days(app):
    """In all that the page says: texts, labels, help, charts and tables."""
    elements = [x for x in (*app.main, *app.sidebar) if not hasattr(x, "children")]
    texts = [x.value.to_csv() if x.type == "dataframe" else str(x.proto) for x in elements]
    text = re.sub(r'(?i)every.day|"Daily"|Flagged days|id: ".*"', "", "\n".join(texts))
    return re.findall(r"(?i).{0,40}\b(?:days?|daily|tomorrow)\b.{0,20}", text)


@pytest.mark.parametrize("name", ["Overview", "Backtest"])
def test_weekly_figures_are_not_called_daily(name):
    app = run_page(name, frequency="weekly")
    answers = " ".join(x.value for x in (*app.title, *app.markdown, *app.caption))
    assert "week" in answers
    assert not re.search(r"\b(day|daily|tomorrow)", answers)


@pytest.mark.parametrize(
    "name", ["Data", "Volatility", "Tails", "Vine", "Dependence", "Spillover", "Stress"]
)
def test_no_tab_speaks_of_days_with_a_monthly_file(name, tmp_path):
    prices = simulated_prices(300, 2)
    prices.index = pd.date_range("1995-01-31", periods=300, freq="ME", name="Date")
    prices.to_csv(tmp_path / "monthly.csv")
    study = Study(data=tmp_path / "monthly.csv", families="gaussian")
    app = run_page(name, {"study": study})
    assert name == "Vine" or any("month" in x.value for x in app.markdown)  # it names no period
    for label in [tab.label for tab in app.tabs]:
        app.session_state[f"tabs:{name.lower()}"] = label
        assert errors(app.run()) == [], label
        assert words_about_days(app) == [], label


def test_a_tracker_in_a_link_is_passed_over():
    app = run_page("Overview", assets="WTI", utm_source="mail")
    assert errors(app) == []
    assert app.session_state["study"].assets == ("WTI",)


@pytest.mark.parametrize("name", ["Overview", "Portfolio"])
def test_every_level_has_its_cards(name):
    assert len(run_page(name, start="2016-01-01", levels="0.8,0.9,0.95,0.975,0.99").metric) == 10
