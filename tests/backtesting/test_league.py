from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from benchmarks.size_and_power import rejection_rates
from tailrisk_core import Study, backtest, compare_portfolios
from tailrisk_core.evaluation import coverage, league, verdicts
from tailrisk_core.portfolio.book import Book
from tailrisk_core.rivals.by_name import model_named
from tailrisk_core.rivals.dcc import fit_dcc
from tailrisk_ui.backtest.league import league_chart
from tailrisk_ui.frame import PAGES
from tests.markets import as_prices, as_returns, garch_returns
from tests.ui.pages import errors, run_page

# The fault that each test is built to find.
FINDS = {
    "25% too low": (
        "Kupiec",
        "Exact count",
        "Conditional coverage",
        "Dynamic quantile",
        "Acerbi–Székely",
        "Du–Escanciano",
        "Diebold–Mariano",
    ),
    "Normal tails": ("McNeil–Frey",),
    "Constant volatility": ("Independence", "Du–Escanciano, conditional"),
}


@pytest.mark.slow
def test_each_test_has_about_its_size_and_far_more_power():
    for test, rate in rejection_rates("True", 2000, 0.05, runs=300).items():
        assert 0.01 <= rate <= 0.1, test
    for model, tests in FINDS.items():
        rates = rejection_rates(model, 2000, 0.05, runs=60)
        assert min(rates[test] for test in tests) > 0.5, rates


def test_the_traffic_light_matches_the_mathworks_example():
    assert coverage.traffic_light(np.arange(1043) < 57, 0.05) == (
        pytest.approx(0.77913, abs=1e-5),
        "green",
    )
    basel = [coverage.traffic_light(np.arange(250) < count, 0.01)[1] for count in (4, 5, 9, 10)]
    assert basel == ["green", "yellow", "yellow", "red"]


def test_diebold_mariano_equals_statsmodels_and_twins_share_the_confidence_set():
    losses = np.random.default_rng(0).normal(size=(500, 3)) + np.array([0, 0.02, 0.6])
    theirs = sm.OLS(losses[:, 1] - losses[:, 0], np.ones(500)).fit(
        cov_type="HAC", cov_kwds={"maxlags": 5}
    )
    assert league.diebold_mariano(losses[:, 1], losses[:, 0]).statistic == pytest.approx(
        theirs.tvalues[0]
    )
    losses[:, 1] += losses[:, 0].mean() - losses[:, 1].mean() + 0.02  # a third of a standard error
    p = league.confidence_set_p(losses[:, [2, 0, 0, 1]])
    assert (p > 0.1).tolist() == [False, True, True, True]


def test_the_chart_has_the_tests_intervals_and_says_why_an_erratic_model_is_in_the_set():
    study = Study(window=250, refit=250, draws=1000, levels=[0.95], compare="normal,ewma")
    result = backtest(study, as_prices(garch_returns(750, 1)), workers=1)
    own, returns = result.tracks["study"], result.realised[:, :, None]
    # One is wider by a hair on quiet days alone. The other is the same but for one vast miss.
    steady = replace(own, var=own.var + 0.01 * (returns > 0))
    erratic = replace(own, var=np.where(np.arange(len(returns))[:, None, None] == 9, -40, own.var))
    result = replace(result, tracks={"study": own, "normal": steady, "ewma": erratic})
    shown = league_chart(result, 0, 0)
    assert "“RiskMetrics” is in with" in shown.note
    assert "“Normal distribution” is out with" in shown.note
    table = result.league_at(0, 0).reset_index()
    for trace in shown.make().select_traces({"xaxis": "x2"}):
        for row, gap, reach in zip(trace.y, trace.x, trace.error_x.array, strict=True):
            assert gap == pytest.approx(table["quantile_dm"][row] * reach / 1.96)


def test_fz0_is_least_at_the_true_var_and_es():
    returns, z = stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000), stats.norm.ppf(0.95)
    truth = np.array([z, stats.norm.pdf(z) / 0.05])
    errors_of = ([1, 1], [0.95, 1], [1.05, 1], [1, 0.95], [1, 1.05])
    assert np.argmin([league.fz0_loss(returns, *(truth * x), 0.05).mean() for x in errors_of]) == 0


def test_simple_rivals_equal_their_textbook_forms():
    values, weights, z = garch_returns(500, 3), np.array([0.5, 0.7, -0.2]), stats.norm.ppf(0.95)
    window, portfolio = as_returns(values), pd.Series(values @ weights)
    expected = {
        "historical": -np.quantile(portfolio, 0.05, method="hazen"),
        "normal": z * portfolio.std(ddof=0) - portfolio.mean(),
        "ewma": z * np.sqrt((portfolio**2).ewm(alpha=0.06).mean().iloc[-1]),
    }
    for name, var in expected.items():
        forecast = model_named(name, Study(), window.names, Book(weights)).fit(window, 80_000, 0)(
            window
        )
        assert -np.quantile(
            forecast.portfolio(Book(weights)), 0.05, method="hazen"
        ) == pytest.approx(var, rel=0.005)


def test_dcc_recovers_its_parameters():
    rng, usual, scores = (
        np.random.default_rng(1),
        np.array([[1, 0.5], [0.5, 1]]),
        np.empty((6000, 2)),
    )
    q = usual
    for z in scores:
        z[:] = np.linalg.cholesky(q / np.sqrt(np.outer(np.diag(q), np.diag(q)))) @ rng.normal(
            size=2
        )
        q = 0.03 * usual + 0.05 * np.outer(z, z) + 0.92 * q
    assert fit_dcc(scores)[1:] == pytest.approx((0.05, 0.92), abs=0.02)


def test_a_powerless_test_never_passes(prices):
    result = backtest(Study(window=250, test_start="2011-06-01", levels=[0.99]), prices, workers=1)
    assert set(result.tests["verdict"]) <= {verdicts.TOO_FEW, verdicts.REJECTED, "yellow", "red"}


def test_the_rolling_portfolios_never_look_ahead_and_twins_tie():
    returns, study = garch_returns(330, 3), Study(window=250, draws=1000, refit=10)
    other = np.vstack((returns[:300], returns[300:] * [1, 4, 1]))
    before, after = (compare_portfolios(study, as_prices(x), workers=1) for x in (returns, other))
    np.testing.assert_array_equal(before.returns["study"][:49], after.returns["study"][:49])
    assert before.difference == pytest.approx(np.subtract(*before.returns.values()).mean())
    assert compare_portfolios(study.replace(versus="vol=gjr"), as_prices(returns), workers=1)[
        2:4
    ] == (0, 1)


def test_an_earlier_runs_league_is_replaced(cli, tmp_path):
    flags = ("--test-start", "2018-11-01", "--refit", 50, "--workers", 1, "--out", tmp_path)
    for rivals, models in (("ewma", {"study", "ewma"}), ("", {"study"})):
        assert cli("backtest", *flags, "--compare", rivals).status == 0
        assert set(pd.read_csv(tmp_path / "league.csv")["model"]) == models


def test_every_tab_of_a_finished_league_draws(cli, tmp_path):
    settings = {"test_start": "2018-09-01", "compare": "all,vol=gjr", "draws": "1000"}
    flags = [x for name, value in settings.items() for x in (f"--{name.replace('_', '-')}", value)]
    assert cli("backtest", *flags, "--workers", 1, "--out", tmp_path).status == 0
    assert pd.read_csv(tmp_path / "league.csv")["model"].nunique() == 9
    app = run_page("Backtest", **settings)
    assert (app.title[0].value, len(app.tabs)) == (PAGES["Backtest"].question, 7)
    for label in [tab.label for tab in app.tabs]:
        app.session_state["tabs:backtest"] = label
        assert errors(app.run()) == [], label
