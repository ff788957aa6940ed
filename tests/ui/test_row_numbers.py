"""Undated rows are shown by number, and a name that looks like a stand-in day stays a name."""

import html
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tailrisk_core import Study, backtest
from tailrisk_ui.exports.csv_file import csv_bytes
from tailrisk_ui.exports.latex import latex_bytes
from tailrisk_ui.frame import PAGES
from tests.ui.pages import errors, run_page

NAME = "5401-03-15"
NAME_AS_A_ROW = "104665"
STAND_IN = r"\b500\d-\d\d|[a-z]{3} 500\d\b"  # 700 rows end in the year 5002
SETTINGS = {"values": "log-returns", "window": 640, "draws": 1000, "refit": 30}


@pytest.fixture
def undated(tmp_path):
    moves = np.random.default_rng(1).standard_t(5, (700, 3)) @ [[1, 1], [1, 0], [0, 1]] / 200
    moves[[300, 680], 1] = 0.6, -0.5  # so that notices and the worst miss name a row
    pd.DataFrame(moves, columns=["A", NAME]).to_csv(tmp_path / "r.csv", index=False)
    return tmp_path / "r.csv"


@pytest.fixture
def run(cli, undated):
    def said(command, *more):
        flags = [part for name, x in SETTINGS.items() for part in (f"--{name}", x)]
        ended = cli(command, "--data", undated, *flags, *more)
        assert not ended.status, ended.err
        return ended.out + ended.err

    return said


def leaks(text):
    return re.findall(f".{{0,80}}(?:{STAND_IN}|row {NAME_AS_A_ROW}).{{0,20}}", text)[:5]


@pytest.mark.parametrize(
    "line",
    [
        *("data", "data --json", "data --explain", "fit", "fit --json", "verify"),
        *(f"stress --stress {NAME}=5", f"stress --stress {NAME}=5 --json"),
        *("portfolio", "portfolio --json", "select --workers 1"),
    ],
)
def test_a_command(run, line):
    said = run(*line.split())
    assert not leaks(said)
    assert NAME in said


def test_a_backtest_and_its_report(run, tmp_path):
    said = run("backtest", "--workers", 1, "--out", tmp_path / "out")
    assert "Worst miss: row 681" in said
    assert pd.read_csv(tmp_path / "out" / "forecasts.csv")["row"].min() == 641
    files = {x.stem: x.read_text("utf-8") for x in (tmp_path / "out").glob("*.csv")}
    for suffix in ("html", "xlsx"):
        said += run("report", "--workers", 1, "--out", tmp_path / f"r.{suffix}")
    page = (tmp_path / "r.html").read_text("utf-8")
    files["report"] = html.unescape(re.sub(r"(?s)<script.*?</script>", "", page))
    sheets = openpyxl.load_workbook(tmp_path / "r.xlsx")
    files["workbook"] = "\n".join(str(x) for sheet in sheets for row in sheet.values for x in row)
    assert "no named crisis can be replayed" in files["report"]
    assert not [leak for text in (said, *files.values()) for leak in leaks(text)]
    assert all(NAME in files[x] for x in ("assets", "covar", "tests", "report", "workbook"))


def test_a_table_for_download():
    table = pd.DataFrame({"Market": [NAME]})
    assert csv_bytes(table).decode().split() == ["Market", NAME]
    assert NAME in latex_bytes(table).decode()


def everything_on(app):
    texts = (app.markdown, app.caption, app.warning, app.info, app.metric)
    found = [x.value for kind in texts for x in kind]
    found += [x.value.to_csv() for x in app.dataframe]
    found += [json.dumps(json.loads(x.proto.spec)) for x in app.get("plotly_chart")]
    found += [str(option) for x in app.selectbox for option in x.options]
    return "\n".join(found).replace("\\", "").replace("\u2060", "")


@pytest.mark.parametrize("name", PAGES)
def test_every_tab_of_a_page(name, undated):
    study = Study(data=(str(undated),), **SETTINGS)
    if name in ("Overview", "Backtest"):
        backtest(study, workers=1)
    app = run_page(name, {"study": study})
    seen = everything_on(app)
    for label in [tab.label for tab in app.tabs][1:]:
        app.session_state[f"tabs:{name.lower()}"] = label
        seen += everything_on(app.run())
        assert not app.exception
        assert not any("went wrong" in x for x in errors(app))
    assert not leaks(seen)
    assert NAME in seen
