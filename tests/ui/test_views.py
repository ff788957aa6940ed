import numpy as np
import pytest

from tailrisk_core import Fit, Study, TailriskError, fit
from tailrisk_core.analysis.models import History
from tailrisk_core.analysis.stress_test import StressTest
from tailrisk_core.backtesting.finished import Finished
from tailrisk_data.prices import Prices
from tailrisk_ui.data import figures as data_figures, tables as data_tables
from tailrisk_ui.portfolio import tables as portfolio_tables
from tailrisk_ui.report.contents import sections
from tailrisk_ui.style import short
from tailrisk_ui.view import in_period
from tailrisk_ui.volatility import figures as volatility, tables as volatility_tables
from tests.markets import simulated_prices
from tests.ui.pages import run_page


def report(study):
    return {x.title: x for x in sections(fit(study), Finished(None, None))}


def test_a_page_and_the_report_show_the_same_view():
    shown, table = report(Study(start="2016-01-01", assets="WTI"))["Tails"].tables[1]
    app = run_page(
        "Tails", start="2016-01-01", assets="WTI", **{"show.tails tab": "Goodness of fit"}
    )
    assert app.dataframe[0].value["A²"].tolist() == table["A²"].tolist()
    assert shown.note in [x.value.replace("\\", "") for x in app.caption]


def test_a_refused_view_costs_only_its_own_place(monkeypatch):
    def refuse_many(self, vines=1, **_):
        if vines > 1:
            raise TailriskError("Too much work.")

    monkeypatch.setattr(History, "check_work", refuse_many)
    section = report(Study(start="2016-01-01"))["Vine"]
    assert section.findings[-1] == "Vines compared is left out. Too much work."
    assert [shown.title for shown, _ in section.tables] == ["Vine"]


def test_the_first_page_has_the_strongest_pair_and_says_that_nothing_was_tested():
    study = Study(start="2016-01-01")
    first = {title: x for title, x in report(study).items() if x.on_first_page}
    assert f"{fit(study).forecast['var'].iloc[-1]:.2f}%" in first["Risk"].findings[0]
    assert first["Verdicts"].findings[0].startswith("No backtest was run")
    assert first["Strongest crash pairs"].tables[0][1]["Pair"][0] == "SP500 and NASDAQ"


def test_only_placeholders_take_the_period():
    text = "{Days} of {tomorrow}'s one-{day} VaR, {daily}, on a day when P_{t-1} is {odd}"
    rest = "on a day when P_{t-1} is {odd}"
    assert in_period(text, "week") == f"Weeks of next week's one-week VaR, weekly, {rest}"
    assert in_period(text, "day") == f"Days of tomorrow's one-day VaR, daily, {rest}"


def test_under_every_day_a_market_is_shown_on_its_own_days():
    prices = simulated_prices(600, 2)
    prices.iloc[[*range(100), *range(200, 500, 7), *range(596, 600)], 1] = np.nan
    result = fit(Study(align="every-day"), prices)
    own, fitted = (
        100 * np.log(prices["B"].dropna()).diff().dropna(),
        result.history.margins["B"].filter,
    )
    summary = data_tables.summary(result.returns, None).make().iloc[1]
    assert (summary["Returns"], summary["Std dev (%)"]) == (len(own), pytest.approx(own.std()))
    for trace in volatility.volatility_chart(result, "B").make().data:
        assert np.array_equal(np.array(trace.x, "datetime64[D]"), own.index.to_numpy("M8[D]"))
    forecast = result.tomorrow.volatility("B")
    assert forecast == pytest.approx(fitted.next_volatility * np.sqrt(1 + 4 / 2))
    models = volatility_tables.side_by_side(result, "B").make().set_index("Model")
    assert models.loc[fitted.label, "BIC"] == pytest.approx(fitted.bic)


@pytest.mark.parametrize(("last", "goes_on"), [(700, True), (400, False)])
def test_coverage_follows_the_study_when_a_market_ends(last, goes_on):
    prices = simulated_prices(800, 2)
    prices = prices.assign(B=prices["B"][:last])
    returns = fit(Study(align="every-day"), prices).returns
    text = data_figures.describe_coverage(Prices(prices), returns, "every-day")
    assert ("study goes on" in text) == goes_on
    assert text.startswith(f"{last} of {800 if goes_on else last} dates")


def test_a_replay_names_the_listing_that_cuts_it_short():
    prices = simulated_prices(800, 2)
    late = fit(Study(align="every-day"), prices.assign(B=prices["B"][400:]))
    begins = f"{prices.index[400]:%Y-%m-%d}"
    assert f"before {begins} is replayed, since B has" in portfolio_tables.replay(late).sentence
    assert f"B's prices begin, on {begins}" in portfolio_tables.worst_periods(late).sentence
    not_held = Fit(late.study.replace(weights="1,0"), late.returns)
    assert "in the data" in portfolio_tables.worst_periods(not_held).sentence


def test_a_stress_rarer_than_any_day_fitted_is_called_extrapolated():
    def doubts(stress):
        result = fit(Study(stress=stress), simulated_prices(800, 2))
        return " ".join(x.text for x in StressTest(result.tomorrow).notices)

    assert doubts("A=q0.01") == ""
    assert "such a move in A once in 10,000 days. It was fitted to 799" in doubts("A=q0.0001")


def test_long_names_are_cut_in_the_middle_and_stay_text():
    stem = "<Taiwan> Semiconductor Manufacturing Class "
    assert [short(stem + x) for x in "AB"] == [f"&lt;Taiwan&gt;…Class {x}" for x in "AB"]
    assert short("NIKKEI225") == "NIKKEI225"
