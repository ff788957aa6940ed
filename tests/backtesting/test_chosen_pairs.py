import io
import re

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from tailrisk_core import Study, TailriskError, backtest, bundle, open_bundle, save_bundle
from tailrisk_core.backtesting import results
from tailrisk_core.backtesting.finished import finished_runs
from tailrisk_core.dependence.law import PairLaw
from tailrisk_core.portfolio.book import NONE, Book
from tailrisk_core.risk.chosen_pairs import WHOLE, chosen_pairs
from tailrisk_core.risk.covar import asset_var, pair_covar, pair_pit
from tailrisk_core.risk.forecast import Forecast, Shocks
from tailrisk_core.risk.portfolio_pairs import PortfolioPairs, WithPortfolio
from tailrisk_core.rivals.simple import correlated
from tailrisk_engine.filters.laws import STANDARD_NORMAL
from tailrisk_engine.numerics.lattice import uniform_points
from tailrisk_ui.backtest import report, tables, words
from tailrisk_ui.exports.csv_file import csv_bytes, csv_parts
from tailrisk_ui.view import View
from tests.backtesting.look_ahead import assert_no_look_ahead
from tests.markets import simulated_prices

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

PRICES = simulated_prices(600, 3, seed=2)
STUDY = Study(window=250, refit=100, draws=2000, compare="garch-independent,historical")


@pytest.fixture(scope="module")
def result():
    return backtest(STUDY.replace(covar_pairs="portfolio,C:A,A:B"), PRICES, workers=1)


def test_the_setting_chooses_pairs():
    twelve, thirteen = tuple("ABCDEFGHIJKL"), tuple("ABCDEFGHIJKLM")
    auto = Study(method="recommended").covar_pairs
    assert chosen_pairs(auto, twelve) is chosen_pairs(Study().covar_pairs, thirteen) is None
    assert chosen_pairs(auto, thirteen) == tuple((i, WHOLE) for i in range(13))
    assert chosen_pairs(["x:y:B", "B:portfolio"], ("x:y", "B")) == ((0, 1), (1, WHOLE))
    assert len(chosen_pairs(["all", "portfolio"], twelve)) == 12 * 11 + 12
    for bad in ("A:A", "A:Z", "portfolio:A"):
        with pytest.raises(TailriskError, match="not two of this study's markets"):
            chosen_pairs([bad], twelve)
    with pytest.raises(TailriskError, match="Bad covar-pairs: some is not"):
        Study(covar_pairs="some")


def test_a_long_historical_window_is_joined_on_its_latest_days():
    rng, loading = np.random.default_rng(0), np.repeat([0, 3], 1250)
    days = loading * rng.normal(size=2500) + rng.normal(size=(8, 2500))
    forecast = Forecast(np.zeros(8), np.ones(8), Shocks(days, [STANDARD_NORMAL] * 8, PairLaw(None)))
    copula = PortfolioPairs(forecast, Book((1 / 8,) * 8)).pair(0, WHOLE)
    # A market's correlation with the mean is 0.955 on the later days, and 0.35 on the earlier.
    assert copula.tau == pytest.approx(2 / np.pi * np.arcsin(0.955), abs=0.03)


def test_the_portfolios_covar_and_pit_are_those_of_the_bivariate_normal():
    loadings, scale = np.array([0.9, 0.6, 0.3, -0.4]), np.array([1.0, 2.0, 1.5, 1.0])
    correlation = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    draws, pair = correlated(correlation, stats.norm.ppf(uniform_points(10_000, 4, (0,))))
    forecast = Forecast(np.full(4, 0.1), scale, Shocks(draws, [STANDARD_NORMAL] * 4, PairLaw(pair)))
    book, levels = Book((0.4, 0.3, 0.2, 0.1)), (0.95, 0.99)
    risks = np.array(book.weights) * scale
    spread = (risks @ correlation @ risks) ** 0.5
    pairs = chosen_pairs(["portfolio"], tuple("ABCD"))
    whole = WithPortfolio(book)(forecast, forecast, forecast.portfolio(book))
    outcome = np.array([-9, -9, -9, 0, 0.1 - 1.5 * spread])
    covar = pair_covar(whole, pairs, levels, levels, "beyond").value
    pit = pair_pit(whole, pairs, levels, outcome, outcome[:4, None] < -asset_var(forecast, levels))
    for source, rho in enumerate(correlation @ risks / spread):
        for i, p in enumerate((0.05, 0.01)):

            def given(z, rho=rho, p=p):
                law = stats.multivariate_normal(cov=[[1, rho], [rho, 1]], abseps=1e-9)
                return law.cdf([stats.norm.ppf(p), z]) / p

            z = optimize.brentq(lambda z, p=p: given(z) - p, -6, 2, xtol=1e-4)
            assert covar[source, i] == pytest.approx(-0.1 - spread * z, rel=0.05)
            assert pit[source, i] == pytest.approx(given(-1.5) * (source < 3), abs=0.03)


def test_a_named_pair_has_the_numbers_that_it_has_among_all(result):
    every = backtest(STUDY, PRICES, workers=1)
    for table, keys in (("covar", "date"), ("tests", "test")):
        ours, theirs = (
            getattr(x, table)
            .query("source + target in ('CA', 'AB')")
            .sort_values(["model", "source", "level", keys], ignore_index=True)
            for x in (result, every)
        )
        assert len(ours)
        pd.testing.assert_frame_equal(ours, theirs)


def test_the_portfolios_rows_reach_the_tables_the_verdict_and_the_report(result):
    rows = result.covar.query("target == 'portfolio' and model == 'study' and source == 'B'")
    own = result.forecasts.query("model == 'study'")
    assert np.array_equal(rows["target_return"], own["return"], equal_nan=True)
    assert (rows["covar"].to_numpy() > own["var"].to_numpy()).all()
    pit = result.tests.query("test == 'covar-pit' and target == 'portfolio' and level == 0.95")
    means = pit.groupby("model")["statistic"].mean()
    assert means["garch-independent"] < 0.35 < means["study"] < 0.65
    assert "5 pairs" in words.covar_verdict(result).text
    assert all(
        x.make() is not None for x in report.parts(result.study, result) if isinstance(x, View)
    )
    assert list(tables.covar_pairs(result, 0).make()["Market"]).count("Portfolio") == 3


def test_it_sees_no_later_day():
    assert_no_look_ahead(covar_pairs="portfolio,B:A", compare="ewma,garch-evt")


def test_a_bundle_keeps_chosen_pairs(price_file, tmp_path):
    study = Study(data=price_file, window=250, refit=250, draws=1000, covar_pairs="portfolio,B:A")
    before = backtest(study, workers=1)
    save_bundle(study, tmp_path / "x.tailrisk")
    assert finished_runs(open_bundle(tmp_path / "x.tailrisk")).backtest.covar.equals(before.covar)


def test_an_older_bundle_keeps_its_whole_vine_and_every_pair(price_file, tmp_path, monkeypatch):
    def without_them(study, write=bundle.to_toml):
        return re.sub(r"(?ms)^(covar_pairs = \[.*?\]|chosen_edges = 66)$", "", write(study))

    monkeypatch.setattr(bundle, "to_toml", without_them)
    save_bundle(Study(data=price_file, method="recommended"), tmp_path / "x.tailrisk")
    opened = open_bundle(tmp_path / "x.tailrisk")
    assert (opened.covar_pairs, opened.chosen_edges) == (("all",), None)


def test_a_file_written_in_parts_is_the_whole_table(result, monkeypatch):
    wholes = [csv_bytes(result.covar), csv_bytes(result.asset_forecasts)]
    monkeypatch.setattr(results, "_PART_ROWS", 1)
    for whole, parts in zip(wholes, (result.covar_parts, result.asset_parts), strict=True):
        pieces = list(csv_parts(parts()))
        assert len(pieces) >= 3
        assert pd.read_csv(io.BytesIO(b"".join(pieces))).equals(pd.read_csv(io.BytesIO(whole)))


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("legs", [((), ()), ((0, 1, NONE), (NONE, 2, 2))])
def test_a_book_gives_from_shocks_what_it_gives_from_returns(exact, legs):
    rng, book = np.random.default_rng(0), Book((0.7, -0.5, 0.2), *legs, exact)
    mean, scale, shocks = rng.normal(size=3), np.array([1.0, 30, 0.1]), rng.standard_t(2, (3, 999))
    returns = mean[:, None] + scale[:, None] * shocks
    found = book.result_of_shocks(mean, scale, shocks)
    assert found == pytest.approx(book.result(returns), rel=1e-10, abs=1e-11)
