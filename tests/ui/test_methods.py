"""Which method a visit starts on, and what pages and commands say of it."""

import os
import re
import sys

import pytest
from streamlit.web import cli as streamlit_cli

from tailrisk_core import Study, backtest, fit, save_bundle
from tailrisk_core.backtesting.grid_job import GridSearch
from tailrisk_core.study.formats import to_toml
from tailrisk_engine.jobs.crew import Crew
from tailrisk_ui.cli import server
from tailrisk_ui.frame import PAGES
from tailrisk_ui.volatility.tables import estimates
from tailrisk_ui.web import state
from tests.ui.pages import errors, run_page

SHORT = {"start": "2016-01-01", "test_start": "2018-10-01", "window": "250", "draws": "1000"}


def said(app):
    text = " ".join(x.value for x in (*app.markdown, *app.caption))
    return text.replace("\\", "").replace("\u2060", "")


def labelled(widgets, start):
    return next(widget for widget in widgets if widget.label.startswith(start))


@pytest.fixture
def with_vix(prices, tmp_path):
    prices.rename(columns={"B": "SP500", "C": "VIX"}).to_csv(tmp_path / "vix.csv")
    return Study(data=tmp_path / "vix.csv", method="recommended")


@pytest.fixture
def serve(cli, monkeypatch):
    """Runs the command up to where Streamlit would start."""
    monkeypatch.setattr(os, "environ", os.environ.copy())
    monkeypatch.setattr(streamlit_cli, "main", lambda: None)
    monkeypatch.setattr(server, "warm_up", lambda: None)
    return lambda *arguments: cli("serve", *arguments)


@pytest.mark.parametrize(
    ("query", "method"),
    [
        ({}, "recommended"),
        ({"utm_source": "mail", "show.Market": "WTI"}, "recommended"),
        ({"preset": "sample"}, "classic"),
        ({"assets": "WTI"}, "classic"),
    ],
)
def test_only_a_new_visit_starts_on_recommended(query, method):
    app = run_page("Data", **query)
    assert app.session_state["study"].method == labelled(app.radio, "Method").value == method
    assert run_page("Data", **app.query_params).session_state["study"] == app.session_state["study"]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", {"method": "recommended"}),
        (
            "--assets WTI --end 2017-01-01",
            {"method": "recommended", "assets": "WTI", "end": "2017-01-01"},
        ),
        ("--method classic", {}),
        ("--tail 0.05", {"tail": 0.05}),
        ("--align own-calendar", {"align": "own-calendar"}),
        ("--preset korea", {"preset": "korea"}),
        ("--method recommended --vol gjr", {"method": "recommended", "vol": "gjr"}),
    ],
)
def test_a_server_starts_where_it_was_told_to(serve, flags, expected):
    assert serve(*flags.split()).status == 0
    assert state.first_study() == Study(**expected)


def test_a_study_file_is_served_as_it_is_and_price_files_on_recommended(serve, price_file):
    (saved := price_file.with_name("study.toml")).write_text('assets = ["WTI"]')
    serve(saved)
    assert state.first_study() == Study(assets="WTI")
    serve("--data", price_file)
    assert state.first_study() == Study(data=price_file, method="recommended")


def test_the_switch_goes_both_ways_and_keeps_other_settings():
    app = run_page("Data", preset="sample", lower_tail="0.05")
    for method in ("recommended", "classic"):
        labelled(app.radio, "Method").set_value(method).run()
        assert app.session_state["study"] == Study(method=method, lower_tail=0.05)


def test_a_papers_preset_is_classic():
    app = run_page("Data")
    labelled(app.selectbox, "Preset").set_value("east-asia").run()
    assert app.session_state["study"] == Study(preset="east-asia")


def test_neither_the_method_nor_the_signals_change_what_is_held(serve, with_vix):
    serve("--data", *with_vix.data)
    for change in (
        lambda app: labelled(app.radio, "Method").set_value("classic"),
        lambda app: labelled(app.multiselect, "Signals").unselect("VIX"),
    ):
        app = change(run_page("Volatility")).run()
        assert app.session_state["study"] != with_vix
        assert fit(app.session_state["study"]).assets == ("A", "SP500")


def upload(app, name, table):
    app.file_uploader[0].upload(name, table.to_csv().encode(), "text/csv").run()
    assert errors(app) == []
    return fit(app.session_state["study"]).assets


@pytest.mark.parametrize("query", [{}, {"method": "recommended", "assets": "SP500,WTI"}])
def test_an_uploaded_vix_is_a_signal_and_leaves_the_markets_alone(query, prices):
    app = run_page("Data", **query)
    held, vix = fit(app.session_state["study"]).assets, prices["C"].rename("Close")
    assert upload(app, "VIX.csv", vix) == held
    assert "VIX is a signal, and not held" in said(app)
    app.session_state["tabs:data"] = "Sources"
    sources = app.run().dataframe[0].value.set_index("Market")
    assert sources.loc["VIX", ["Used as", "Source"]].tolist() == ["Signal", "VIX.csv"]
    assert upload(app, "mine.csv", prices[["A", "B"]]) == ("A", "B")
    labelled(app.button, "Remove mine").click().run()
    assert fit(app.session_state["study"]).assets == ("SP500", "NASDAQ", "WTI")


def test_a_bundle_dropped_among_the_prices_opens_if_it_comes_alone(prices, tmp_path):
    prices.to_csv(tmp_path / "mine.csv")
    save_bundle(Study(data=tmp_path / "mine.csv", assets="B,C"), tmp_path / "mine.tailrisk")
    saved = ("mine.tailrisk", (tmp_path / "mine.tailrisk").read_bytes(), "")
    app = run_page("Data")
    before = app.session_state["study"]
    app.file_uploader[0].set_value([saved, ("a.csv", prices.to_csv().encode(), "")]).run()
    assert "Give it by itself" in app.error[0].value
    assert app.session_state["study"] == before
    app.file_uploader[0].upload(*saved).run()
    assert fit(app.session_state["study"]).assets == ("B", "C")


def test_a_parameter_without_data_is_not_passed_off_as_an_estimate():
    with_vix = Study(method="recommended", start="2016-01-01")
    assert "δ" not in estimates(fit(with_vix)).note
    assert "No data bear on δ" in estimates(fit(with_vix.replace(signals=()))).note


def test_under_classic_an_uploaded_vix_is_a_market(prices):
    assert upload(run_page("Data", preset="sample"), "VIX.csv", prices["C"].rename("Close")) == (
        "VIX",
    )


@pytest.mark.parametrize("name", PAGES)
def test_every_tab_draws_under_recommended(name):
    app = run_page(name, method="recommended", **SHORT)
    assert errors(app) == []
    assert ("This is history" in said(app)) == (
        name in ("Volatility", "Tails", "Vine", "Dependence")
    )
    for label in [tab.label for tab in app.tabs]:
        app.session_state[f"tabs:{name.lower()}"] = label
        assert errors(app.run()) == [], label


def test_a_signal_is_named_wherever_its_lead_is_shown(cli, tmp_path):
    settings = SHORT | {"method": "recommended", "assets": "WTI"}
    tabs = {"show.volatility tab": "Estimates", "show.data tab": "Sources"}
    table = run_page("Volatility", **settings, **tabs).dataframe[0].value.set_index("Parameter")
    assert (table.loc[["Lead of SP500", "a (range)"], "Robust standard error"] > 0).all()
    sources = run_page("Data", **settings, **tabs).dataframe[0].value.set_index("Market")
    assert sources.loc[["WTI", "SP500"], "Used as"].tolist() == ["Market", "Signal"]
    (saved := tmp_path / "study.toml").write_text(to_toml(Study(**settings)))
    assert "lead_SP500" in cli("fit", saved, "--json").json()["margins"]["WTI"]["parameters"]
    assert cli("report", saved, "--workers", 1, "--out", tmp_path / "x.html").status == 0
    report = (tmp_path / "x.html").read_text()
    for words in ("Lead of SP500", "Has this model held?", "is higher than on", "last row"):
        assert words in report


@pytest.mark.parametrize(("method", "rows"), [("recommended", "the 250"), ("classic", "all 7")])
def test_the_overview_says_whether_the_model_has_held(method, rows):
    app = run_page("Overview", method=method, **SHORT)
    assert f"rests on {rows}" in said(app)
    assert ("It is the backtest's last row" in said(app)) == (method == "recommended")
    assert "It should take roughly" in said(app)
    assert labelled(app.button, "Run backtest")

    days = backtest(Study(method=method, **SHORT), workers=1).forecasts
    days = days.query("model == 'study' and level == 0.99")
    past, latest = days.dropna(subset="breach"), days["var"].iloc[-1]
    app.run()
    assert f"{latest:.2f}%, is higher than on {int(100 * (past['var'] < latest).mean())}%" in said(
        app
    )
    assert re.search(rf"At 99%: [^(]*\({past['breach'].sum()} breached", said(app))
    assert f"Breach ({past['breach'].sum()})" in app.get("plotly_chart")[1].proto.spec


def test_data_too_short_to_test_still_get_their_forecast():
    app = run_page("Overview", method="recommended", window="5000", start="2016-01-01")
    assert errors(app) == []
    assert "It cannot be tested" in said(app)
    assert "rests on all" in said(app)


def test_what_is_done_without_is_a_note_and_no_warning(price_file):
    app = run_page("Overview", {"study": Study(data=price_file, method="recommended")})
    for words in ("highs and lows", "signal VIX"):
        assert words in said(app)
        assert not any(words in x.value for x in app.warning)


def test_one_click_makes_classic_a_rival():
    app = run_page("Backtest", method="recommended", **SHORT)
    labelled(app.button, "Add the papers").click().run()
    assert app.session_state["study"].compare[-1] == "classic"
    assert errors(app) == []


@pytest.mark.parametrize(
    ("terminal", "given", "lines"),
    [(True, "", 1), (False, "", 0), (True, "--method=classic", 0), (True, "saved.toml", 0)],
)
def test_a_terminal_is_told_of_the_recommended_method(
    cli, monkeypatch, tmp_path, terminal, given, lines
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "saved.toml").write_text(to_toml(Study()))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    run = cli("fit", *given.split(), "--assets", "WTI", "--json")
    assert run.json()["forecast"]
    assert run.err.count("--method recommended") == lines


def test_the_grid_is_set_beside_the_recommended_filter():
    study = Study(assets="SP500", start="2016-01-01")
    GridSearch.of(study, fit(study).returns, "SP500", "quick").job().run(Crew(1))
    app = run_page("Volatility", {"study": study, "view": {"volatility tab": "Choose a model"}})
    grid = app.dataframe[0].value.set_index("Model")["BIC"]
    present = fit(study).history.margins["SP500"].filter.label
    assert f"{present}, has BIC {grid[present]:,.1f}" in said(app)
    offered = re.search(r"ridge range-t, has BIC [\d,.]+", said(app))[0]
    labelled(app.button, "Adopt the recommended").click().run()
    assert errors(app) == []
    assert f"The present model, {offered}" in said(app)
