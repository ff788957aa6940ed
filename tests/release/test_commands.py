import io
import re
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

from tailrisk_core import Study, backtest, fit, open_bundle
from tests.release import program
from tests.release.program import SHORT, in_order, plain, short_run, simulated

INTERFACE = program.released("interface")

OTHER_SETTINGS = {
    **{"assets": "C,A", "start": "2010-02-01", "end": "2012-04-20", "align": "own-calendar"},
    **{"mean": "arma", "vol": "garch", "dist": "ged", "ar_order": 2, "ma_order": 0},
    **{"arch_order": 2, "garch_order": 2, "select": "aic", "tails": "off", "interior": "kernel"},
    **{"lower_tail": 0.08, "upper_tail": 0.12, "lower_threshold": -1.2, "upper_threshold": 1.3},
    **{"asset_models": "A:vol=egarch+dist=skew-t", "vine": "d", "order": "A", "criterion": "hq"},
    **{"families": "frank,bb1", "truncation": 1, "covar_family": "bb3", "crash_share": 0.1},
    **{"shift": "A", "levels": "0.9,0.975", "distress": 0.9, "seed": 3, "versus": "dcc"},
    **{"compare": "ewma,vol=gjr", "weights": "0.6,0.4", "portfolio_value": 5000, "horizon": 5},
    **{"objective": "crra", "risk_aversion": 2, "min_weight": -0.1, "max_weight": 1.1},
    **{"stress": "A=q0.05"},
}


def assert_flags_accepted(cli, command, interface):
    """The whole line is parsed before --help ends it, so nothing runs."""
    flags = interface["own flags"][command]
    flags = flags if command == "cache" else flags | interface["setting flags"]
    line = [f"{flag}=1" if takes_value else flag for flag, takes_value in flags.items()]
    run = cli(command, *line, "--help")
    assert run.status == 0, run.err
    assert cli(command, *line, "--no-such-flag", "--help").status == 2


@pytest.mark.parametrize("command", INTERFACE["own flags"])
def test_every_flag_is_accepted(cli, command):
    assert_flags_accepted(cli, command, INTERFACE)


def test_each_flag_sets_the_setting_of_its_name(cli, tmp_path):
    line = [*program.flags(OTHER_SETTINGS), "--dynamic", "--independence-test"]
    run = cli(*short_run("bundle", *line, "--no-backtest", "--out", tmp_path / "x.tailrisk"))
    assert run.status == 0, run.err
    settings = SHORT | OTHER_SETTINGS | {"dynamic": True, "independence_test": True}
    found, wanted = plain(open_bundle(tmp_path / "x.tailrisk")), plain(Study(**settings))
    for name in settings:
        assert found[name] == wanted[name] != INTERFACE["defaults"][name], name


def test_the_reading_flags_say_how_a_file_is_read(cli, tmp_path):
    (tmp_path / "x.csv").write_text("Tag;Bär;B\n01/02/2024;1,5;7\n02/02/2024;1,25;8\n", "cp1252")
    reading = {"encoding": "cp1252", "separator": "semicolon", "decimal": "comma"}
    reading |= {"date_order": "dmy", "values": "prices", "date_column": "Tag", "columns": "Bär,B"}
    run = cli("data", "--data", tmp_path / "x.csv", *program.flags(reading), "--rename", "Bär=X")
    table = pd.read_csv(io.StringIO(run.out)).to_dict("list")
    assert table == {"date": ["2024-02-01", "2024-02-02"], "X": [1.5, 1.25], "B": [7, 8]}


@pytest.mark.parametrize("command", INTERFACE["json"])
def test_json_keeps_its_keys(cli, command):
    printed = cli(*short_run(command, "--json", *program.JSON_COMMANDS[command])).json()
    found = program.json_keys(printed)
    for path, keys in INTERFACE["json"][command].items():
        assert in_order(keys, found[path]) == keys, path


def test_with_no_flags_a_command_gives_the_default_numbers(cli):
    pinned = program.released("numbers")["cases"]["sample"]["forecast"]
    wanted = pd.DataFrame(pinned["rows"], columns=pinned["columns"])
    printed = pd.DataFrame(cli("fit", "--json").json()["forecast"])
    assert printed[list(wanted)].to_numpy() == pytest.approx(wanted.to_numpy(), rel=1e-6)


@pytest.mark.parametrize("command", ["fit", "stress", "portfolio"])
def test_a_command_prints_its_var_as_text(cli, command):
    run = cli(*short_run(command, "--stress", "A=2"))
    assert run.status == 0, run.err
    printed = [float(x) for x in re.findall(r"\d+\.\d+", run.out)]
    assert pytest.approx(fit(simulated(**SHORT)).forecast["var"].iloc[-1], abs=0.005) in printed


def test_a_backtest_writes_its_files_and_its_study_runs_again(cli, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    run = cli(*short_run("backtest", "--compare", "ewma", "--workers", 1, "--out", first))
    assert run.status == 0, run.err
    for name, columns in INTERFACE["files"].items():
        assert in_order(columns, pd.read_csv(first / name).columns) == columns, name
    written = pd.read_csv(first / "forecasts.csv")
    wanted = backtest(simulated(**SHORT, compare="ewma"), workers=1).forecasts
    assert written["model"].unique().tolist() == ["study", "ewma"]
    assert written["date"].tolist() == wanted["date"].dt.strftime("%Y-%m-%d").tolist()
    assert written["var"].tolist() == pytest.approx(wanted["var"].tolist())
    saved = tomllib.loads((first / "study.toml").read_text("utf-8"))
    assert saved.keys() >= INTERFACE["defaults"].keys()
    assert saved["data_digest"]

    assert cli("backtest", first / "study.toml", "--workers", 1, "--out", second).status == 0
    assert (second / "forecasts.csv").read_bytes() == (first / "forecasts.csv").read_bytes()


def test_flags_win_over_the_file_and_the_file_over_the_preset(cli, tmp_path):
    (tmp_path / "x.toml").write_text('preset = "korea"\nassets = ["A"]\nstart = "2011-01-03"\n')
    line = ("data", tmp_path / "x.toml", "--data", program.PRICE_FILE, "--json")
    assert cli(*line).json()["series"]["A"]["first_date"] == "2011-01-03"
    assert cli(*line, "--start", "2011-06-01").json()["series"]["A"]["first_date"] == "2011-06-01"


def test_select_ranks_filters_as_csv(cli):
    table = pd.read_csv(io.StringIO(cli(*program.STORED_GRID, "--by", "aic").out))
    columns = ["Rank", "Model", "Log-likelihood", "AIC", "BIC", "Failure", "Market"]
    assert in_order(columns, table.columns) == columns
    assert len(table) >= 40
    assert table["AIC"].dropna().is_monotonic_increasing


@pytest.mark.parametrize(("name", "start"), [("x.html", b"<!doctype html"), ("x.xlsx", b"pk")])
def test_a_report_is_of_the_kind_that_its_name_says(cli, tmp_path, name, start):
    run = cli(*short_run("report", "--assets", "A", "--no-backtest", "--out", tmp_path / name))
    assert run.status == 0, run.err
    assert (tmp_path / name).read_bytes().lower().startswith(start)


def test_the_cache_is_emptied_only_when_asked(cli, home):
    backtest(simulated(**SHORT), workers=1)
    assert cli("cache").status == 0
    assert list(home.glob("results/*.parquet"))
    assert cli("cache", "--clear").status == 0
    assert not list(home.glob("results/*.parquet"))


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("fit --vol nonsense", 1),
        ("fit --lower-tail 2", 1),
        ("fit no-such-study.toml", 1),
        ("data --data no-such-prices.csv", 1),
        ("stress --start 2017-01-01 --stress NOWHERE=5", 1),
        ("portfolio --weights 0.5,0.5", 1),
        ("backtest --workers 1 --test-start 2030-01-01 --out x", 1),
        ("report --out x.nonsense", 1),
        ("backtest", 2),
        ("select --grid nonsense", 2),
        ("nonsense", 2),
    ],
)
def test_bad_input_gives_its_status_and_a_message_on_standard_error(
    cli, tmp_path, monkeypatch, line, status
):
    monkeypatch.chdir(tmp_path)
    run = cli(*line.split())
    assert (run.status, run.out) == (status, "")
    assert run.err.strip()


def test_the_package_runs_as_a_program():
    line = [sys.executable, "-m", "tailrisk_ui", "--version"]
    run = subprocess.run(line, capture_output=True, text=True, cwd=program.ROOT, check=True)
    assert re.match(r"tailrisk \d+\.\d+", run.stdout)
