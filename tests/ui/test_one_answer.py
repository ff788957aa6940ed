"""Whatever two of page, report, workbook, command and Python both give is equal in both."""

import io
import re
import shutil
from collections import defaultdict

import pandas as pd
import pytest

from tailrisk_core import Study, TailriskError, fit
from tailrisk_core.backtesting.finished import Finished
from tailrisk_ui.cli import printing
from tailrisk_ui.overview.tables import crash_chances
from tailrisk_ui.report import contents, files
from tailrisk_ui.web import show
from tests.markets import as_prices, garch_returns
from tests.release.second.program import RELABELLED, STORED, Saved
from tests.ui.pages import errors, run_page

TABS = {
    "Volatility": ["All markets"],
    "Tails": ["All markets"],
    "Vine": ["Edges"],
    "Dependence": ["All pairs"],
    "Spillover": ["All pairs", "One market", "The portfolio"],
    "Stress": ["By position", "By market", "Similar days", "What protects", "Reverse stress"],
    "Portfolio": ["Parts of ES", "What-if", "Replay", "Best weights"],
}
NAMING = ("Market", "In distress", "Pair", "Conditional on", "Tail", "Level", "Of", "Case")
NAMING += ("Position", "Crisis", "Date", "Family", "Answer")
RISK = {"level": "Level", "var": "VaR (%)", "es": "ES (%)", "var_error": "VaR error"}
COVAR = {"source": "In distress", "level": "Level", "covar": "CoVaR (%)"}
# For each table of Python and of JSON: the view that shows it, and its columns' labels there.
SHOWN_AS = {
    "forecast": ("forecast", RISK),
    "portfolio": ("risk", RISK),
    "covar": ("CoVaR beyond VaR", COVAR | {"target": "Market", "var": "VaR (%)"}),
    "portfolio_covar": ("portfolio-covar", COVAR | {"covar_error": "CoVaR error"}),
    "stress": ("stress", RISK | {"target": "Of", "stressed": "Case", "mean": "Mean return (%)"}),
    "similar_days": ("similar-days", {"date": "Date", "return": "Book's return (%)"}),
    "contributions": ("es-shares", {"asset": "Market", "es_part": "Part of ES (%)"}),
    "tail_dependence": ("pairs", {"pair": "Pair", "tail": "Tail", "model": "Model λ(5%)"}),
}


class Figures(defaultdict):
    """By view, row and column: each interface's value."""

    def __init__(self):
        super().__init__(dict)

    def add(self, interface, name, table):
        naming = [x for x in NAMING if x in table]
        keys = [tuple(x for x in row if x) for row in table[naming].fillna("").to_numpy()]
        if len(set(keys)) < len(keys):
            return
        for column, values in table.select_dtypes("number").items():
            for key, value in zip(keys, values, strict=True):
                self[name, key, column][interface] = value

    def add_view(self, interface, view, table):
        if isinstance(table, pd.DataFrame) and len(table):
            self.add(interface, view.title if view.name == "covar" else view.name, table)

    def add_result(self, interface, key, table):
        name, labels = SHOWN_AS[key]
        if "definition" in table:
            table = table[table["definition"] == "beyond"]
        if "first" in table:
            table = table.assign(pair=table["first"] + " – " + table["second"])
        if "date" in table:
            table = table.assign(date=table["date"].astype(str))
        if "level" in table:
            table = table.assign(level=table["level"].map(lambda x: f"{100 * x:g}%"))
        if "stressed" in table:
            table = table.assign(
                stressed=table["stressed"].map(["Unstressed", "Stressed"].__getitem__)
            )
        self.add(interface, name, table[list(labels)].rename(columns=labels))


def from_pages(figures, study, monkeypatch):
    def keep(view, *_):
        figures.add_view("page", view, view.make())

    monkeypatch.setattr(show, "content", keep)
    for page, tabs in TABS.items():
        for tab in tabs:
            app = run_page(page, {"study": study, "view": {f"{page.lower()} tab": tab}})
            assert not app.exception, (page, tab)


def from_report_and_workbook(figures, result):
    sections = list(contents.sections(result, Finished(None, None)))
    views = [pair for section in sections for pair in section.tables]
    content = files.report_workbook(sections)
    sheets = pd.read_excel(io.BytesIO(content), sheet_name=None, engine="openpyxl")
    for view, table in views:
        figures.add_view("report", view, table)
        if view.title[:31] in sheets:
            figures.add_view("workbook", view, sheets[view.title[:31]])


def from_commands(figures, saved, monkeypatch):
    as_text = printing.tables_as_text

    def keep(views):
        for view in views:
            figures.add_view("text", view, view.make())
        return as_text(views)

    monkeypatch.setattr(printing, "tables_as_text", keep)
    for command in ("fit", "stress", "portfolio"):
        saved.command(command)
        found = saved.json(command)
        assert {x.text for x in saved.fit.notices} <= {x["text"] for x in found["notices"]}
        for key in SHOWN_AS.keys() & found.keys():
            figures.add_result("json", key, pd.DataFrame(found[key]))


@pytest.fixture
def saved(cli, home, tmp_path):
    shutil.copytree(STORED / "home" / "uploads", home / "uploads")
    return lambda case: Saved(case, lambda *line: cli(*line)[1:], tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", ["4-classic", "holdings-recommended", "13-classic", "13-recommended"]
)
def test_every_shared_figure_is_equal(saved, case, monkeypatch):
    figures, opened = Figures(), saved(case)
    result = opened.fit
    for key in SHOWN_AS:
        table = getattr(result, key)
        figures.add_result("python", key, table() if callable(table) else table)
    from_commands(figures, opened, monkeypatch)
    from_report_and_workbook(figures, result)
    from_pages(figures, result.study, monkeypatch)

    for key, found in figures.items():
        first = next(iter(found.values()))
        assert found == pytest.approx(dict.fromkeys(found, first), rel=1e-9, nan_ok=True), key
    everywhere = {name for (name, *_), found in figures.items() if len(found) >= 5}
    assert everywhere >= {"CoVaR beyond VaR", "portfolio-covar", "stress", "es-shares", "pairs"}
    assert "similar-days" in everywhere
    thrice = {name for (name, *_), found in figures.items() if len(found) >= 3}
    assert thrice >= {"stress-answers", "stress-positions", "protection", "reverse-stress"}


def test_the_word_under_method_changes_no_figure(saved):
    one, other = (saved(case).json("stress") for case in ("13-recommended", RELABELLED))
    for key in ("portfolio_covar", "stress"):
        assert one[key] == other[key]


def test_the_dependence_page_gives_the_covar_that_spillover_would(price_file):
    study = Study(data=price_file, vol="range", basis="window", window=200, vine_window=120)
    app = run_page(
        "Dependence", {"study": study, "view": {"dependence tab": "Pair", "Pair": "C and A"}}
    )
    (table,) = (x.value.set_index("Family") for x in app.dataframe if "Family" in x.value)
    for label, family in (("Student", "student"), ("Frank", "frank")):
        covar = fit(study.replace(covar_family=family)).covar_of([("C", "A")])
        wanted = covar.query("definition == 'at' and level == 0.95")["covar"].item()
        assert table.loc[label, "CoVaR 95% at VaR"] == pytest.approx(wanted)


def test_the_overviews_pairs_are_the_strongest_of_all_and_not_of_the_first_tree(tmp_path):
    returns = garch_returns(900, 4, rho=0.8)
    returns[:, 0] = garch_returns(900, seed=1)[:, 0]
    as_prices(returns).to_csv(tmp_path / "prices.csv")
    study = Study(data=tmp_path / "prices.csv", vine="c", order="A")
    chances = crash_chances(fit(study))
    assert set(chances) == {"B and C", "B and D", "C and D"}
    lower = fit(study).tail_dependence.query("tail == 'lower'")["model"]
    assert list(chances.values()) == list(lower.nlargest(3))
    bars = [x.proto.text for x in run_page("Overview", {"study": study}).get("progress")]
    assert [re.sub(r"[\\\u2060]", "", x) for x in bars] == [
        f"{k}: {x:.0%}" for k, x in chances.items()
    ]


@pytest.mark.parametrize("page", ["Vine", "Dependence"])
def test_a_page_shows_either_model_and_says_which(price_file, page):
    study, tables = Study(data=price_file, vine_window=120), []
    tab = {"vine tab": "Edges", "dependence tab": "All pairs"}
    for model, said in (("history", "This is history"), ("forecast", "This is the forecast")):
        app = run_page(page, {"study": study, "view": tab | {"Model shown": model}})
        assert errors(app) == []
        assert any(x.value.startswith(said) for x in app.caption)
        tables.append(app.dataframe[0].value)
    assert not tables[0].equals(tables[1])


@pytest.mark.parametrize(
    "call",
    [
        lambda x: x.portfolio_covar("Beyond"),
        lambda x: x.portfolio_covar(sources=["Z"]),
        lambda x: x.covar_of([("A", "A")]),
        lambda x: x.covar_of(("A", "B")),
    ],
)
def test_a_question_that_is_not_understood_gets_no_answer(prices, call):
    with pytest.raises(TailriskError):
        call(fit(Study(), prices))


@pytest.mark.parametrize(
    "page", ["Volatility", "Tails", "Spillover", "Stress", "Backtest", "Portfolio"]
)
def test_a_price_a_hundred_times_too_large_is_named_first(prices, tmp_path, page):
    prices.iloc[300, 1] *= 100
    prices.to_csv(tmp_path / "prices.csv")
    app = run_page(page, {"study": Study(data=tmp_path / "prices.csv", draws=1000)})
    assert app.warning[0].value.startswith("**Serious:** B has")
