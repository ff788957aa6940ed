from itertools import permutations

import pandas as pd
import pytest

from tailrisk_core import Study, fit
from tailrisk_ui.spillover import leads, report, tables
from tailrisk_ui.spillover.network import lay_out, network
from tests.markets import as_prices, garch_returns
from tests.ui.pages import errors, run_page

NETWORK = {"show.spillover tab": "Network"}


@pytest.fixture(scope="module")
def led():
    returns = garch_returns(1200, 4, rho=0)
    returns[1:, 1] += returns[:-1, 0]
    returns[3:, 3] += 0.8 * returns[:-3, 2]
    return as_prices(returns)


def test_same_day_words_do_not_depend_on_which_way_is_larger(prices):
    result = fit(Study(families="gaussian"), prices)
    rows = tables.covar_rows(result, 0.99, "beyond", permutations(result.assets, 2))
    mirrored = rows.set_index(["target", "source"])["percent_covar"]
    swapped = rows.assign(
        percent_covar=mirrored[list(zip(rows.source, rows.target, strict=True))].array
    )
    assert not swapped.equals(rows)
    assert tables.describe_covar(result, swapped) == tables.describe_covar(result, rows)


def test_arrows_are_the_leads_and_only_one_is_of_closing_hours(led):
    result = fit(Study(families="gaussian"), led)
    drawn = [
        x for x in network(result.history.lagged, result.assets).make().data if "lines" in x.mode
    ]
    assert [bool(x.line.dash) for x in drawn] == [True, False]
    said = leads.describe(result.history.lagged)
    assert said.startswith("A leads B")
    assert "Of 2 leads, this one looks like only closing hours" in said
    names = {part.name for part in report.parts(result) if not isinstance(part, str)}
    assert {"network", "leads", "by-lag"} <= names


def test_one_leaders_arrows_can_be_shown_alone(led, tmp_path):
    led.to_csv(tmp_path / "led.csv")
    state = {"study": Study(data=tmp_path / "led.csv", families="gaussian")}
    app = run_page("Spillover", state)
    app.session_state["tabs:spillover"] = "Network"
    app.run()
    next(x for x in app.selectbox if x.label == "Arrows from").set_value("C")
    app.session_state["tabs:spillover"] = "Network"
    app.run()
    assert errors(app) == []
    spec = app.get("plotly_chart")[0].proto.spec
    assert "D after C, 3 days later" in spec
    assert "B after A" not in spec


def test_a_tangle_that_can_be_undone_is():
    arrows = lay_out(pd.DataFrame({"source": list("ACBAB"), "target": list("XZYYZ")}))
    for one in arrows.itertuples():
        gaps = (arrows.source_end - one.source_end) * (arrows.target_end - one.target_end)
        assert (gaps.drop(one.Index) > 0).all()


def test_the_page_says_when_there_is_no_arrow():
    app = run_page("Spillover", start="2016-01-01", **NETWORK)
    assert any(x.value.startswith("There is no arrow") for x in app.markdown)


def test_a_released_link_still_picks_the_definition():
    app = run_page("Spillover", start="2016-01-01", **{"show.The source is": "at its VaR"})
    assert any("with the other at its" in x.value for x in app.markdown)


@pytest.mark.parametrize("page", ["Spillover", "Portfolio"])
def test_a_forecast_that_spans_months_of_missing_prices_says_so(led, tmp_path, page):
    ended = led.iloc[:, :2].copy()
    ended.iloc[-100:, 1] = float("nan")
    ended.to_csv(tmp_path / "ended.csv")
    study = Study(data=tmp_path / "ended.csv", families="gaussian", align="every-day", draws=1000)
    app = run_page(page, {"study": study})
    assert any("B has no price after" in x.value for x in app.warning)


def test_a_released_link_still_picks_its_pair_which_is_shown_without_an_arrow():
    view = {"show.spillover tab": "By lag", "show.Pair": "WTI → NASDAQ"}
    app = run_page("Spillover", start="2016-01-01", **view)
    pair = next(x for x in app.selectbox if x.label == "Pair")
    assert pair.options[pair.index] == "WTI and NASDAQ"
