"""The East Asia study against the tables of Eo (2025)."""

import pandas as pd
import pytest

from tailrisk_core import Study, backtest

VOLATILITIES = ("garch", "gjr", "egarch")


def edge_key(edge):
    return edge["tree"], frozenset(edge["pair"]), frozenset(edge["given"])


@pytest.fixture
def training_fit(cli, real_prices):
    def run(*flags):
        study = ("--preset", "east-asia", "--data", real_prices, "--end", "2022-09-30")
        return cli("fit", *study, *flags, "--json").json()

    return run


@pytest.mark.parametrize("vol", VOLATILITIES)
def test_margins_match_tables_2_3_and_11(training_fit, thesis, vol):
    result = training_fit("--vol", vol)
    assert result["observations"] == thesis["sample"]["observations"]
    (only,) = result["warnings"]
    assert only.startswith("The moves of 386 dates")
    for name, printed in thesis["margins"][vol].items():
        margin = result["margins"][name]
        assert set(margin["parameters"]) == {"mu", "omega", "alpha", "beta", "nu"} | (
            set() if vol == "garch" else {"gamma"}
        )
        for parameter, value in margin["parameters"].items():
            slack = 0.03 if parameter == "nu" else 0.002
            assert value == pytest.approx(printed[parameter], abs=slack), (name, parameter)
        assert margin["loglik"] == pytest.approx(printed["loglik"], abs=0.05)
        for side in ("lower", "upper"):
            for key in ("threshold", "shape", "scale", "cramer_von_mises", "anderson_darling"):
                assert margin[side][key] == pytest.approx(printed[side][key], abs=0.002)
            # Two bootstraps of 500 samples differ by up to 0.03 in standard error.
            p_value = pytest.approx(printed[side]["anderson_darling_p"], abs=0.12)
            assert margin[side]["anderson_darling_p"] == p_value


@pytest.mark.parametrize("vol", VOLATILITIES)
@pytest.mark.parametrize("kind", ["c", "d"])
def test_selected_vines_match_tables_4_and_12(training_fit, thesis, vol, kind):
    found = {edge_key(e): e for e in training_fit("--vol", vol, "--vine", kind)["vine"]["edges"]}
    printed = {edge_key(edge): edge for edge in thesis[f"{kind}_vine"][vol]}
    assert found.keys() == printed.keys()
    for key, edge in printed.items():
        assert (found[key]["family"], found[key]["rotation"]) == (edge["family"], edge["rotation"])
        values = zip(found[key]["parameters"], edge["parameters"], (0.002, 0.03), strict=False)
        for ours, theirs, slack in values:
            assert ours == pytest.approx(theirs, abs=slack), key


def assert_sane_backtest(cli, real_prices, out, vol):
    study = ("--preset", "east-asia", "--data", real_prices, "--vol", vol)
    assert cli("backtest", *study, "--workers", 1, "--out", out).status == 0
    forecasts = pd.read_csv(out / "forecasts.csv").query("model == 'study'")
    assert forecasts.query("level == 0.99")["var"].between(0.5, 15).all()
    assert (forecasts["es"] > forecasts["var"]).all()
    breaches = forecasts.dropna(subset="return").groupby("level")["breach"]
    assert breaches.count().tolist() == [484, 484]
    # Eo prints 18 to 20 and 7 to 9; the range allows for the simulation and the bounds.
    assert 14 <= breaches.sum()[0.95] <= 26
    assert 4 <= breaches.sum()[0.99] <= 11


def test_the_thesis_model_is_sane_and_beats_the_benchmark(cli, real_prices, tmp_path):
    assert_sane_backtest(cli, real_prices, tmp_path, "gjr")
    tests = backtest(Study(preset="east-asia", data=real_prices), workers=1).tests  # just stored
    kupiec = tests.query("test == 'kupiec' and target == 'portfolio'")
    assert kupiec["verdict"].tolist() == ["not rejected"] * 2 + ["rejected"] * 2


@pytest.mark.slow
@pytest.mark.parametrize("vol", ["garch", "egarch"])
def test_backtest_is_sane(cli, real_prices, tmp_path, vol):
    assert_sane_backtest(cli, real_prices, tmp_path, vol)
