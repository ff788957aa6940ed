import inspect

import pandas as pd
import pytest

import tailrisk_core
from tailrisk_core import (
    Backtest,
    Fit,
    Study,
    TailriskError,
    backtest,
    compare_portfolios,
    fit,
    load_prices,
    open_bundle,
    save_bundle,
)
from tests.release import program
from tests.release.program import SHORT, in_order, plain, simulated

INTERFACE = program.released("interface")


def test_every_name_is_exported():
    for name in INTERFACE["exported"]:
        assert name in tailrisk_core.__all__
        assert callable(getattr(tailrisk_core, name))


def assert_same_call(function, arguments):
    now = inspect.signature(function).parameters
    for position, (argument, kind, default) in enumerate(arguments):
        assert now[argument].kind.name in (kind, "POSITIONAL_OR_KEYWORD")
        assert kind == "KEYWORD_ONLY" or list(now)[position] == argument
        assert default == "required" or now[argument].default == default
    required = {x.name for x in now.values() if x.default is x.empty}
    assert required <= {argument for argument, _, default in arguments if default == "required"}


@pytest.mark.parametrize("name", INTERFACE["arguments"])
def test_a_call_keeps_its_meaning(name):
    assert_same_call(getattr(tailrisk_core, name), INTERFACE["arguments"][name])


@pytest.mark.parametrize("preset", [None, *INTERFACE["presets"]])
def test_every_setting_keeps_its_default(preset):
    wanted = INTERFACE["defaults"] | INTERFACE["presets"].get(preset, {})
    found = plain(Study(preset=preset) if preset else Study())
    assert {name: found[name] for name in wanted} == wanted


def test_a_study_is_a_value():
    study = Study(assets="SP500,WTI", weights=(0.7, 0.3), tail=0.05)
    assert (study.assets, study.lower_tail, study.upper_tail) == (("SP500", "WTI"), 0.05, 0.05)
    assert (study.replace(stress="SP500=5").stress, study.stress) == (("SP500=5",), ())
    assert Study(**dict(study)) == study


@pytest.mark.parametrize(
    "settings", [{"vol": "nonsense"}, {"nonsense": 1}, {"tail": 2}, {"weights": (0.2, 0.2)}]
)
def test_a_bad_setting_raises_the_public_error(settings):
    with pytest.raises(TailriskError):
        Study(**settings)


@pytest.mark.parametrize(
    ("kind", "tables"), [("fit", program.fit_tables), ("backtest", program.backtest_tables)]
)
def test_every_table_keeps_its_columns(kind, tables):
    found = tables(simulated(**SHORT, stress="A=2", compare="ewma"))
    for name, columns in INTERFACE[kind].items():
        assert in_order(columns, found[name].columns) == columns, name
        assert len(found[name])


def test_prices_are_a_table_of_closes_by_date():
    prices = load_prices(Study(assets="WTI,SP500", start="2018-01-01"), refresh=False)
    assert list(prices) == ["WTI", "SP500"]
    assert isinstance(prices.index, pd.DatetimeIndex)
    assert prices.loc["2018-12-31", "SP500"] == pytest.approx(2506.85, abs=0.005)  # as published


def test_a_callers_own_prices_are_used():
    prices = pd.read_csv(program.PRICE_FILE, index_col=0, parse_dates=True)
    study, calls = Study(**SHORT), []
    fitted = fit(study, prices)
    assert isinstance(fitted, Fit)
    assert list(fitted.assets) == ["A", "B", "C"]
    assert all(isinstance(text, str) for text in fitted.warnings)
    assert fitted.forecast["var"].tolist() == pytest.approx(
        fit(simulated(**SHORT)).forecast["var"].tolist()
    )

    result = backtest(study, prices, workers=1, scheduler=None, progress=lambda *x: calls.append(x))
    assert isinstance(result, Backtest)
    days = result.forecasts["date"].nunique()
    assert (len(calls[-1]), calls[-1][:2]) == (3, (days, days))
    tomorrow = result.forecasts[result.forecasts["date"] > prices.index[-1]]
    assert len(tomorrow) == 4
    assert tomorrow[["return", "breach"]].isna().all(axis=None)

    race = compare_portfolios(study, prices, workers=1)
    assert list(race.returns) == ["study", "families=gaussian"]
    assert len(race.dates) == len(race.returns["study"]) == days - 1
    assert all(isinstance(text, str) for text in race.warnings)


def test_a_bundle_carries_a_study_elsewhere(tmp_path, monkeypatch):
    study = simulated(**SHORT, vol="garch")
    before = backtest(study, workers=1).forecasts
    save_bundle(study, tmp_path / "x.tailrisk")
    monkeypatch.setenv("TAILRISK_HOME", str(tmp_path / "elsewhere"))
    opened, calls = open_bundle(str(tmp_path / "x.tailrisk")), []
    assert backtest(opened, workers=1, progress=lambda *x: calls.append(x)).forecasts.equals(before)
    assert (opened.vol, calls) == ("garch", [])
