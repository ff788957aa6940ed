"""Links as the release wrote them. What a page says, and where, is free to change."""

import pytest
from streamlit.testing.v1 import AppTest

from tailrisk_core import Study, backtest, fit
from tests.release.program import ROOT, plain

SETTINGS = {
    **{"preset": "sample", "start": "2016-01-01", "vol": "garch", "lower_tail": "0.08"},
    **{"asset_models": "WTI:dist=skew-t", "vine": "c", "order": "WTI", "levels": "0.9,0.975"},
    **{"families": "gaussian,gumbel", "weights": "0.5,0.2,0.3", "stress": "SP500=3"},
    **{"test_start": "2018-11-01", "window": "250", "refit": "20", "draws": "1000"},
}
PICKS = {
    **{"Market": "WTI", "Level": "97.5%", "Tail": "Upper: gains", "Pair": "WTI → NASDAQ"},
    **{"Family": "Gumbel", "Tree": "2: conditional, so no pair's own τ or λ", "Tested": "WTI"},
    **{"The source is": "at its VaR", "Effect on": "NASDAQ", "Model": "garch-independent"},
    **{"Grid": "Quick: 40 models", "Rank by": "AIC", "First period": "2016-03-01/2017-02-01"},
    **{"Second period": "2017-06-01/2018-12-01", "Figures as": "SVG", "presentation": "off"},
}
TABS = {
    "Data": "Sources, Quality, Statistics, Returns",
    "Volatility": (
        "Estimates, Residual checks, News impact, Side by side, Choose a model, All markets"
    ),
    "Tails": "All markets, Log scale, Goodness of fit, Choose a threshold, Sensitivity",
    "Dependence": "Vine, Pair, All pairs, Vines compared, Through time, Two periods",
    "Spillover": "Stress test, Network, The portfolio, All pairs",
    "Backtest": "VaR tests, ES tests, League, CoVaR, Flagged days, Download",
    "Portfolio": "Parts of ES, Best weights, By copula family, Out of sample",
}


def follow(page, settings, view=()):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=300)
    if page:
        app.switch_page(f"pages/{page}.py")
    app.query_params.update(settings | {f"show.{name}": text for name, text in dict(view).items()})
    return app.run()


def assert_opened(app, settings):
    """With no error, and with an address that still means the same study."""
    assert [x.value for x in (*app.error, *app.exception)] == []
    address = {
        name: text if isinstance(text, str) else text[-1]
        for name, text in app.query_params.items()
        if not name.startswith("show.")
    }
    assert plain(Study(**address)) == plain(Study(**settings))


def drawn(app):
    charts = [chart.proto.spec for chart in app.get("plotly_chart")]
    return (*charts, *(table.value.to_csv() for table in app.dataframe))


@pytest.mark.parametrize("page", TABS)
def test_a_link_to_each_tab_opens(page):
    if page == "Backtest":
        backtest(Study(**SETTINGS), workers=1)
    seen = set()
    for tab in TABS[page].split(", "):
        app = follow(page, SETTINGS, PICKS | {f"{page.lower()} tab": tab})
        assert_opened(app, SETTINGS)
        seen.add(drawn(app))
    assert len(seen) > 2, "the link's tab was passed over"


@pytest.mark.parametrize(
    ("page", "pick"),
    [("Volatility", "Market"), ("Tails", "Market"), ("Spillover", "Level")],
)
def test_a_links_pick_is_what_is_drawn(page, pick):
    assert drawn(follow(page, SETTINGS, {pick: PICKS[pick]})) != drawn(follow(page, SETTINGS))


@pytest.mark.parametrize(
    "settings",
    [SETTINGS, {"preset": "sample"}, {"assets": "WTI", "tail": "0.05"}],
    ids=["many settings", "the defaults", "typed by hand"],
)
def test_the_overview_shows_the_risk_of_a_links_study(settings):
    app = follow(None, settings, {"presentation": "on"})
    assert_opened(app, settings)
    shown = " ".join(f"{x.value} {x.delta}" for x in app.metric)
    shown += " ".join(x.value for x in (*app.markdown, *app.caption))
    assert f"{fit(Study(**settings)).forecast['var'].iloc[-1]:.2f}" in shown


def test_a_bad_link_gives_a_message_and_no_traceback():
    app = follow("Tails", SETTINGS | {"lower_tail": "2"})
    assert app.error
    assert not app.exception
