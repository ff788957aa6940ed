import pandas as pd
import pytest

import tailrisk_core
from tailrisk_core import Study, fit, load_prices, open_bundle
from tailrisk_core.data.numbered import row_numbers, table_in_rows
from tests.release.program import flags, in_order, json_keys, plain, released
from tests.release.second import program
from tests.release.test_commands import assert_flags_accepted
from tests.release.test_python import assert_same_call

INTERFACE = released("second/interface")


def test_every_name_is_exported():
    assert set(tailrisk_core.__all__) >= set(INTERFACE["exported"])


@pytest.mark.parametrize("name", INTERFACE["arguments"])
def test_a_call_keeps_its_meaning(name):
    assert_same_call(getattr(tailrisk_core, name), INTERFACE["arguments"][name])


@pytest.mark.parametrize("name", INTERFACE["methods"])
def test_a_call_on_a_fit_keeps_its_meaning(saved, name):
    arguments = [  # JSON has no tuples
        (argument, kind, tuple(default) if isinstance(default, list) else default)
        for argument, kind, default in INTERFACE["methods"][name]
    ]
    assert_same_call(getattr(saved("4-classic").fit, name), arguments)


@pytest.mark.parametrize("method", [{}, {"method": "classic"}], ids=["unnamed", "named"])
@pytest.mark.parametrize("preset", [None, *INTERFACE["presets"]])
def test_classic_keeps_its_defaults(preset, method):
    wanted = INTERFACE["defaults"] | INTERFACE["presets"].get(preset, {})
    found = plain(Study(preset=preset, **method) if preset else Study(**method))
    assert {name: found[name] for name in wanted} == wanted


@pytest.mark.parametrize("preset", INTERFACE["presets"])
def test_recommended_keeps_a_presets_markets_and_dates(preset):
    """Its model may move on. test_stored.py has what a saved study holds of it."""
    wanted = INTERFACE["defaults"] | INTERFACE["presets"][preset] | {"method": "recommended"}
    found = plain(Study(preset=preset, method="recommended"))
    for name in ("preset", "method", "assets", "start", "end", "test_start"):
        assert found[name] == wanted[name], name


@pytest.mark.parametrize(
    ("kind", "name"), [(kind, name) for kind in ("fit", "backtest") for name in INTERFACE[kind]]
)
def test_every_table_keeps_its_columns(saved, kind, name):
    table = getattr(getattr(saved("holdings-recommended"), kind), name)
    assert in_order(INTERFACE[kind][name], table.columns) == INTERFACE[kind][name]
    assert len(table)


@pytest.mark.parametrize(
    ("case", "assets", "period"),
    [
        ("4-recommended", ["A", "B", "C", "D"], "day"),
        ("holdings-classic", ["A", "B", "C", "EURUSD"], "day"),
        ("weekly-classic", ["A", "B"], "week"),
        ("weeks-recommended", ["A", "B", "C"], "week"),
    ],
)
def test_a_fit_names_its_markets_and_period(saved, case, assets, period):
    assert (list(saved(case).fit.assets), saved(case).fit.period) == (assets, period)


def test_a_fit_is_handed_to_the_libraries(saved):
    result = saved("4-classic").fit
    vine, filters = result.to_pyvinecopulib(), result.to_arch()
    assert (type(vine).__name__, vine.dim) == ("Vinecop", 4)
    assert list(filters) == list(result.assets)
    assert {type(x).__name__ for x in filters.values()} == {"ARCHModelFixedResult"}


def test_a_callers_highs_lows_and_signal_are_used(saved, home):
    def uploaded(name):
        path = home / "uploads" / program.upload_key(name)
        return pd.read_csv(path, skiprows=2, index_col=0, parse_dates=True)

    columns = {tuple(name.split(".")[::-1]): x for name, x in uploaded("bars").items()}
    columns |= {
        ("Close", "D"): uploaded("closes")["D"],
        ("Close", "VIX"): uploaded("beside")["VIX"],
    }
    study = saved("4-recommended").study.replace(uploads=(), rename=(), values=(), bundle="")
    found = fit(study, pd.concat(columns, axis=1)).forecast["var"].tolist()
    assert found == pytest.approx(saved("4-recommended").fit.forecast["var"].tolist())


def test_undated_rows_stand_on_reserved_days(saved):
    prices = load_prices(saved("undated-classic").study)
    assert row_numbers(prices.index).tolist() == list(range(1, 301))
    assert table_in_rows(prices.rename_axis("date").reset_index())["row"].iloc[-1] == 300
    assert row_numbers(["5000-01-07"]).tolist() == [1]


@pytest.mark.parametrize("command", INTERFACE["own flags"])
def test_every_flag_is_accepted(cli, command):
    assert_flags_accepted(cli, command, INTERFACE)


def test_each_new_flag_sets_the_setting_of_its_name(cli, tmp_path):
    data = f"{program.upload_key('bars')},{program.upload_key('beside')}"
    line = ["--uploads", data, "--assets", "A,B,C", *flags(program.NEW_SETTINGS), "--keep-weekends"]
    run = cli("bundle", *line, "--no-backtest", "--out", tmp_path / "x.tailrisk")
    assert run.status == 0, run.err
    settings = program.NEW_SETTINGS | {"keep_weekends": True}
    found, wanted = plain(open_bundle(tmp_path / "x.tailrisk")), plain(Study(**settings))
    for name in settings:
        assert found[name] == wanted[name] != INTERFACE["defaults"][name], name


@pytest.mark.parametrize("line", INTERFACE["json"])
def test_json_keeps_its_keys(saved, line):
    case, *command = line.split()
    found = json_keys(saved(case).json(*command))
    for path, keys in INTERFACE["json"][line].items():
        assert in_order(keys, found[path]) == keys, path


def test_a_backtest_of_holdings_writes_its_files(saved, tmp_path):
    line = ("--compare", "ewma", "--workers", 1, "--rerun", "--out", tmp_path / "out")
    saved("holdings-recommended").command("backtest", *line)
    for name, columns in INTERFACE["files"].items():
        assert in_order(columns, pd.read_csv(tmp_path / "out" / name).columns) == columns, name


def test_a_backtest_of_undated_rows_writes_their_numbers(saved, tmp_path):
    saved("undated-classic").command("backtest", "--workers", 1, "--out", tmp_path / "out")
    for name in ("forecasts", "assets", "covar"):
        rows = pd.read_csv(tmp_path / "out" / f"{name}.csv")["row"]
        assert rows.unique().tolist() == list(range(252, 302)), name
