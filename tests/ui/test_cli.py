import io
import itertools
import math
import subprocess
import sys
from importlib import metadata

import pandas as pd
import pytest
import requests

from tests.bad_input import BAD_PRICES


def assert_refused(run, cause):
    assert run.status != 0
    assert run.out == ""
    assert cause in run.err
    assert len(run.err.splitlines()) == 1


@pytest.mark.parametrize("fault", BAD_PRICES)
def test_bad_prices_get_one_message(cli, tmp_path, fault):
    table, cause = BAD_PRICES[fault]
    table.to_csv(tmp_path / "bad.csv")
    assert_refused(cli("fit", "--data", tmp_path / "bad.csv"), cause)
    assert_refused(cli("backtest", "--data", tmp_path / "bad.csv", "--out", tmp_path), cause)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--weights", "0.5,0.5"], "2 weights for 3 assets"),
        (["--weights", "1,1,1"], "sum to 3"),
        (["--weights", "a,b,c"], "Bad weights 'a'"),
        (["--data", "missing.csv"], "no file or folder missing.csv"),
        (["--vine", "c", "--order", "DAX"], "order names DAX"),
        (["--preset", "east-asia"], "TAILRISK_OFFLINE"),
        (["missing.toml"], "Could not read missing.toml"),
    ],
)
def test_bad_settings_get_one_message(cli, flags, cause):
    assert_refused(cli("fit", *flags), cause)


def test_an_unknown_ticker_and_no_network_get_their_own_messages(cli, fake_yahoo):
    assert_refused(cli("fit", "--assets", "NOPE"), "does not know the ticker NOPE")
    fake_yahoo.trouble = itertools.repeat(requests.ConnectionError("no route"))
    assert_refused(cli("fit", "--assets", "KOSPI"), "no network")


def test_data_prints_the_prices_as_read(cli, prices, price_file):
    printed = pd.read_csv(io.StringIO(cli("data", "--data", price_file).out), index_col="date")
    assert printed.to_numpy() == pytest.approx(prices.to_numpy(), rel=1e-14)
    summary = cli("data", "--data", price_file, "--end", "2010-01-08", "--json").json()
    assert summary["series"]["B"] == {
        "count": 5,
        "first_date": "2010-01-04",
        "first": pytest.approx(prices["B"].iloc[0]),
        "last_date": "2010-01-08",
        "last": pytest.approx(prices["B"].iloc[4]),
    }


def test_a_preset_takes_series_from_files_before_yahoo(cli, fake_yahoo, prices, tmp_path):
    prices["A"].rename("Close").to_csv(tmp_path / "KOSPI.csv")
    study = ("--preset", "east-asia", "--assets", "KOSPI,SP500", "--start", "2010-01-01")
    series = cli("data", *study, "--data", tmp_path / "KOSPI.csv", "--json").json()["series"]
    assert series["KOSPI"]["first"] == pytest.approx(prices["A"].iloc[0])
    assert series["SP500"]["first"] == pytest.approx(fake_yahoo.listed["^GSPC"][0].iloc[0])


def test_fit_reads_as_text_and_takes_one_asset(cli):
    assert "Portfolio risk for the next day" in cli("fit").out
    alone = cli("fit", "--assets", "WTI", "--json").json()
    assert alone["vine"]["edges"] == []
    assert 0 < alone["forecast"][0]["var"] < alone["forecast"][0]["es"]


def test_flags_win_over_a_study_file(cli, price_file, tmp_path):
    (tmp_path / "study.toml").write_text('data = "prices.csv"\nvol = "garch"\nassets = ["A"]')
    margins = cli("fit", tmp_path / "study.toml", "--dist", "normal", "--json").json()["margins"]
    assert list(margins["A"]["parameters"]) == ["mu", "omega", "alpha", "beta"]


@pytest.mark.parametrize("command", ["fit", "stress"])
def test_a_real_process_ends_in_silence(command):
    arguments = [sys.executable, "-m", "tailrisk_ui", command, "--start", "2010-01-01"]
    arguments += ["--end", "2018-06-29"]
    assert subprocess.run(arguments, capture_output=True, check=True).stderr == b""


def test_a_report_is_not_written_under_another_kinds_name(cli, tmp_path):
    assert "print the HTML" in cli("report", "--out", tmp_path / "x.pdf").err
    assert not (tmp_path / "x.pdf").exists()


def test_a_price_file_stands_in_for_an_upload_on_another_machine(cli, price_file, tmp_path):
    (tmp_path / "x.toml").write_text(f'uploads = ["{"0" * 32}"]')
    assert "give it to the command as a price file" in cli("data", tmp_path / "x.toml").err
    found = cli("data", tmp_path / "x.toml", "--data", price_file, "--json").json()
    assert list(found["series"]) == ["A", "B", "C"]


def test_the_version_is_told(cli):
    assert cli("--version").out == f"tailrisk {metadata.version('tailrisk')}\n"


def test_fit_gives_holdings_risk_in_money_and_says_what_it_assumes(cli, price_file, tmp_path):
    (tmp_path / "book.csv").write_text("asset,value\nA,1000000\n")
    line = ("fit", "--data", price_file, "--assets", "A", "--holdings", tmp_path / "book.csv")
    line += ("--align", "every-day", "--horizon", 5)
    found, text = cli(*line, "--json").json(), cli(*line).out
    risk = found["forecast"][-1]
    assert (found["period"], found["gross_value"]) == ("day", 1e6)
    assert risk["var_money"] == pytest.approx(-1e6 * math.expm1(-risk["var"] / 100), abs=1)
    for words in (f"{risk['var_money']:.0f}", "1,000,000", "all markets trade", "of 5 days"):
        assert words in text


def test_stress_names_its_horizon_in_the_datas_period(cli):
    text = cli("stress", "--frequency", "weekly", "--stress", "WTI=5", "--horizon", 4).out
    assert "CoVaR is for one week" in text
    assert "in the first week. Figures are summed over 4 weeks" in text


def test_a_fit_with_no_tails_is_printed(cli):
    assert "Portfolio risk" in cli("fit", "--tails", "off", "--start", "2016-01-01").out
