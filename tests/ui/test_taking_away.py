import re

import openpyxl
import pandas as pd
import pytest

from tailrisk_core import Study, TailriskError, backtest, fit
from tailrisk_ui.exports.latex import latex_bytes
from tests.markets import simulated_prices
from tests.ui.pages import errors, run_page


def test_users_text_stays_text_in_the_report_and_the_workbook(cli, price_file, tmp_path):
    study = (
        "--data",
        price_file,
        "--rename",
        "A==1+1,B=</script><b>",
        "--workers",
        1,
        "--draws",
        1000,
    )
    assert cli("portfolio", *study, "--rolling").status == 0
    for suffix in ("html", "xlsx"):
        assert cli("report", *study, "--out", tmp_path / f"x.{suffix}").status == 0
    report = (tmp_path / "x.html").read_text()
    assert "</script><b>" not in report
    for part in (
        "&lt;/script&gt;&lt;b&gt;",
        "digest of the returns",
        "pyvinecopulib",
        "League at 99%",
        "CoVaR tests at 95%",
        "Portfolios out of sample",
    ):
        assert part in report
    assert "Your model with Gaussian copulas" in report
    assert not re.search(r"(>|&quot;)(study|garch-[a-z]+|families=gaussian)(:|<|&quot;)", report)
    assert str(tmp_path) not in report
    assert "could not be made" not in report
    cells = [
        x for sheet in openpyxl.load_workbook(tmp_path / "x.xlsx") for row in sheet for x in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}


def test_latex_is_escaped():
    table = pd.DataFrame({"Lower λ (%)": [-0.25, None], "Market": [r"S&P_\input{x}", "[a]"]})
    assert latex_bytes(table).decode().splitlines()[2:8] == [
        r"\begin{tabular}{rl}",
        r"\toprule",
        r"\begin{tabular}[b]{@{}r@{}}Lower $\lambda$ \\ (\%)\end{tabular} & Market \\",
        r"\midrule",
        r"$-0.250$ & S\&P\_\textbackslash{}input\{x\} \\",
        r" & {[}a] \\",
    ]


@pytest.mark.parametrize(("rows", "environment"), [(40, "tabular"), (41, "longtable")])
def test_a_latex_table_longer_than_a_page_can_break(rows, environment):
    text = latex_bytes(pd.DataFrame({"x": [-0.0001] * rows})).decode()
    assert rf"\end{{{environment}}}" in text
    assert text.count(r"$0.000$ \\") == rows


@pytest.mark.parametrize(
    "query",
    [
        {"draws": "999999999"},
        {"window": "99999"},
        {"horizon": "500"},
        {"assets": ",".join(map(str, range(201)))},
    ],
)
def test_limits_hold_for_a_link(query):
    assert errors(run_page("Data", **query))[0].startswith(
        f"The link was not used. Bad {min(query)}"
    )


def test_limits_hold_for_days_and_results():
    with pytest.raises(TailriskError, match="limit is 30,000"):
        fit(Study(), simulated_prices(30_002, 1))
    with pytest.raises(TailriskError, match="limit is 25,000,000"):
        backtest(Study(compare="all"), simulated_prices(1500, 60))


def test_a_traceback_goes_to_the_log_and_not_to_the_visitor(monkeypatch, caplog):
    monkeypatch.setattr("tailrisk_ui.tails.figures.describe_tails", lambda *_: {}["a secret"])
    (shown,) = errors(run_page("Tails"))
    assert "a secret" not in shown
    assert "a secret" in caplog.text
