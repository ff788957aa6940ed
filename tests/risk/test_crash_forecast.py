"""The recipe of the recommended forecast: a prior on the tails, pooling, and the moving copula."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from tailrisk_core import Study, TailriskError, backtest, fit
from tailrisk_core.analysis.shock import Shock
from tailrisk_core.analysis.stress_test import StressTest
from tailrisk_core.backtesting.crash_days import crps
from tailrisk_core.backtesting.crash_job import CrashTest
from tailrisk_core.rivals.beta import beta_answer
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.numerics.gpd import fit_gpd_with_prior
from tests.backtesting.look_ahead import assert_no_look_ahead
from tests.markets import as_prices, garch_returns, simulated_prices

RECIPE = {"copula": "moving", "tail_prior": True, "pooling": 0.5}
STUDY = Study(**RECIPE, pnl="exact")
RECOMMENDED = Study(method="recommended", signals=())
PRICES = simulated_prices(900, 4, seed=3)


@pytest.mark.parametrize("shape", [-0.3, 0.1, 0.6])
def test_the_prior_gives_the_mode_that_scipy_finds(shape):
    excesses = stats.genpareto.rvs(shape, scale=0.6, size=100, random_state=0)

    def cost(x):
        spread = 0.05 if x[0] < 0.15 else 0.15
        loglik = stats.genpareto.logpdf(excesses, x[0], scale=x[1]).sum()
        return ((x[0] - 0.15) / spread) ** 2 / 2 - loglik

    best = optimize.minimize(cost, [0.2, 0.5], method="Nelder-Mead", bounds=[(0, 1), (0.01, 5)])
    found = fit_gpd_with_prior(excesses)
    assert (found.shape, found.scale) == pytest.approx(best.x, abs=1e-3)


def test_history_keeps_its_plain_tails():
    ours, plain = (fit(x, PRICES) for x in (STUDY, Study()))
    assert ours.history.margin("A").tails.lower.gpd == plain.history.margin("A").tails.lower.gpd
    assert ours.tomorrow.margin("A").tails.lower.gpd != plain.history.margin("A").tails.lower.gpd


def earlier_mean(frame, decay, start):
    """The exponential mean of the days before each row, and last that after them all."""
    return (
        pd.concat([start.to_frame().T, frame]).ewm(alpha=1 - decay, adjust=False).mean().to_numpy()
    )


def test_volatility_and_correlation_follow_the_recipe_in_plain_pandas():
    """The recipe takes plain means over markets, which ours are near while none stands apart."""
    model = fit(STUDY, simulated_prices(900, 4, seed=3, rho=0.8)).tomorrow
    margins = list(model.margins.values())
    sigma = pd.DataFrame([[*x.filter.volatility, x.filter.next_day.volatility] for x in margins]).T
    logs = np.log(sigma)
    d = logs - earlier_mean(logs, 0.97, logs[:20].mean())[:-1]
    pooled = sigma * np.exp(-(0.5 * d.sub(d.mean(axis=1), axis=0)).clip(-0.15, 0.15))
    assert model.next_day.volatility == pytest.approx(pooled.iloc[-1].to_numpy(), rel=2e-3)
    assert model.next_day.volatility != pytest.approx(sigma.iloc[-1].to_numpy(), rel=1e-2)

    widening = (sigma / pooled).to_numpy()[:-1].T
    g = np.array(
        [
            stats.norm.ppf(x.law.cdf(x.filter.residuals * k))
            for x, k in zip(margins, widening, strict=True)
        ]
    ).clip(-4, 4)
    products = pd.DataFrame(np.einsum("at,bt->tab", g, g).reshape(-1, 16))
    q = 0.7 * earlier_mean(products, 0.98, products.mean())[-1] + 0.3 * products.mean().to_numpy()
    q = q.reshape(4, 4) / np.sqrt(np.outer(q[::5], q[::5]))
    m = (logs - logs[:-1].mean()).mean(axis=1).to_frame()
    state = m.iloc[-1, 0] - 0.7 * earlier_mean(m, 0.98, m[:20].mean())[-2, 0]
    values, vectors = np.linalg.eigh(q)
    r = vectors * np.append(values[:-1], values[-1] * np.exp(state)) @ vectors.T
    wanted = r / np.sqrt(np.outer(np.diag(r), np.diag(r)))
    assert model.law.correlation == pytest.approx(wanted, abs=2e-3)
    assert wanted != pytest.approx(q, abs=1e-2)


@pytest.mark.parametrize("pairs", ["all", "portfolio"])
def test_pooling_and_the_state_never_look_ahead(pairs):
    assert_no_look_ahead(method="recommended", signals=(), covar_pairs=pairs, refit=20)


def peg_breaks(returns):
    returns[:, -1] = 0.002 * garch_returns(len(returns), seed=9)[:, 0]
    returns[-3, -1] = -15


def own_trouble(returns):
    returns[-6:, -1] = [-25, 9, -12, -8, 14, -10]


def suspended(returns):
    returns[-60:, -1] = 0


@pytest.mark.parametrize("markets", [2, 3, 6])
@pytest.mark.parametrize("trouble", [peg_breaks, own_trouble, suspended])
def test_one_markets_trouble_distorts_no_others_var(trouble, markets):
    """A constant mean, since a ridge rightly takes news from the others."""
    returns = garch_returns(900, markets + 1, seed=5)
    trouble(returns)
    study = RECOMMENDED.replace(mean="constant")
    with_it = fit(study.replace(weights=[*[1 / markets] * markets, 0]), as_prices(returns))
    without = fit(study, as_prices(returns[:, :-1]))
    volatilities = with_it.tomorrow.next_day.volatility[:-1]
    assert volatilities == pytest.approx(without.tomorrow.next_day.volatility, rel=0.03)
    assert with_it.forecast["var"].tolist() == pytest.approx(
        without.forecast["var"].tolist(), rel=0.03
    )


def test_a_suspension_does_not_freeze_the_others_correlation():
    returns = np.vstack((garch_returns(800, 3, rho=0.1), garch_returns(100, 3, seed=1, rho=0.9)))
    returns[-100:, 2] = 0
    assert fit(RECOMMENDED, as_prices(returns)).tomorrow.law.correlation[0, 1] > 0.5


def test_tomorrow_is_the_backtests_last_row():
    study = RECOMMENDED.replace(
        test_start=PRICES.index[-25].date(), compare=(), covar_pairs="all,portfolio"
    )
    today, tested = fit(study, PRICES), backtest(study, PRICES, workers=1)
    last = tested.forecasts.groupby("level").last()
    assert last["var"].tolist() == pytest.approx(today.forecast["var"].tolist(), rel=0.03)
    covar = tested.covar.query("source == 'B'").groupby(["target", "level"])["covar"].last()
    own = today.covar_of([("B", "A")]).query("definition == 'beyond'")["covar"]
    assert covar["A"].tolist() == pytest.approx(own.tolist())
    own = today.portfolio_covar("beyond", ["B"])["covar"]
    assert covar["portfolio"].tolist() == pytest.approx(own.tolist(), rel=0.04)


def test_every_route_to_one_covar_agrees_within_its_errors():
    result = fit(STUDY.replace(stress="B=q0.01"), simulated_prices(900, 14))
    one, other = result.portfolio_covar(), result.portfolio_covar_by_pairs()
    errors = np.hypot(one["covar_error"], other["covar_error"])
    assert ((one["covar"] - other["covar"]).abs() < 3 * errors).all()
    assert (errors < 0.03 * one["covar"]).all()
    stressed = result.stress.dropna(subset="pair_var")
    assert len(stressed) == 26
    assert stressed["var"].tolist() == pytest.approx(stressed["pair_var"].tolist(), rel=0.02)


def stressed_mean(study, target="B", prices=PRICES):
    table = fit(study, prices).stress.query("stressed and level == 0.95")
    return table.set_index("target")["mean"][target]


def test_any_fall_is_answered_and_a_larger_one_costs_more():
    falls = np.array([3, 5, 8, 20, 60])
    means = np.array([stressed_mean(STUDY.replace(stress=f"A={x}")) for x in falls])
    assert (np.diff(means) < 0).all()
    assert means / -falls == pytest.approx(means[0] / -3, rel=0.5)
    assert stressed_mean(STUDY.replace(stress="A=-5")) > 0
    with pytest.raises(TailriskError, match="beyond the model's range"):
        stressed_mean(Study(stress="A=600"))


def test_a_wild_markets_few_largest_draws_do_not_swamp_the_mean():
    """B is unrelated to A but for their shared scale, and has far heavier tails."""
    rng = np.random.default_rng(1)
    returns = np.column_stack([rng.uniform(-2, 2, 2000), rng.standard_t(2.5, 2000)])
    study = STUDY.replace(stress="A=10", weights=(0, 1))
    tables = (fit(study.replace(seed=seed), as_prices(returns)).stress for seed in range(3))
    means = [table.query("stressed")["mean_money"].iloc[0] for table in tables]
    assert np.ptp(means) < 2000  # of a book of a million


def test_a_fall_over_days_sums_to_the_shock_and_moves_the_rest_by_their_beta():
    """With no clustering the markets have one variance and ρ = 0.6, so the true beta is 0.6."""
    shocks = stats.multivariate_t(shape=0.4 * np.eye(3) + 0.6, df=8, seed=0).rvs(3000)
    study = STUDY.replace(stress="A=10", stress_days=5, weights=(1, 0, 0))
    table = fit(study, as_prices(shocks)).stress.query("stressed").groupby("target").first()
    assert table.loc["portfolio", "mean_money"] == pytest.approx(1e6 * np.expm1(-0.1))
    assert table.loc[["B", "C"], "mean"].tolist() == pytest.approx([-6, -6], rel=0.2)
    assert set(table["horizon"]) == {5}


def test_a_long_fall_keeps_the_betas_of_a_single_day():
    """The sample's markets cluster, so each day of the fall raises their volatility."""
    study = STUDY.replace(assets="SP500,NASDAQ,WTI", end="2017-12-29", stress="SP500=30")
    means = [
        fit(study.replace(stress_days=days)).stress.query("stressed and target == 'NASDAQ'")["mean"]
        for days in (1, 15)
    ]
    assert means[1].iloc[0] == pytest.approx(means[0].iloc[0], rel=0.12)
    (rare,) = StressTest(fit(study.replace(stress_days=15)).tomorrow).notices
    assert "less than once in" in rare.text


def test_a_signal_can_be_shocked_and_changes_no_unstressed_figure():
    study = RECOMMENDED.replace(assets="A,B,C", signals="D")
    shocked = fit(study.replace(stress="D=5"), PRICES)
    held = stressed_mean(study.replace(assets="A,B,C,D", signals=(), stress="D=5"))
    assert stressed_mean(shocked.study) == pytest.approx(held, rel=0.02)
    usual = shocked.stress.query("target == 'portfolio' and not stressed")["var"]
    assert usual.tolist() == pytest.approx(fit(study, PRICES).forecast["var"].tolist())


def test_the_betas_answer_and_similar_days_are_those_of_plain_pandas():
    result = fit(STUDY.replace(stress="A=4", weights=(0, 0.5, 0.3, 0.2)), PRICES)
    moves = PRICES.pct_change().dropna()
    book = moves @ [0, 0.5, 0.3, 0.2]
    xy, xx = (x.ewm(alpha=0.03).mean().iloc[-1] for x in (moves["A"] * book, moves["A"] ** 2))
    by_beta = result.stress.query("target == 'portfolio' and stressed")["beta_mean"].iloc[0]
    assert by_beta == pytest.approx(100 * np.expm1(-0.04) * xy / xx)
    nearest = (100 * np.log1p(moves["A"]) + 4).abs().nsmallest(10).index
    assert list(result.similar_days["date"]) == list(nearest)
    assert result.similar_days["pnl"].tolist() == pytest.approx((1e6 * book[nearest]).tolist())


def test_the_betas_range_holds_nine_outcomes_in_ten():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(4000, 1))
    answer = beta_answer(x, 0.8 * x[:, 0] + 0.5 * rng.normal(size=4000), np.array([-3.0]))
    assert answer.mean == pytest.approx(-2.4, abs=0.5)
    assert np.ptp(np.quantile(answer.scenarios, [0.05, 0.95])) == pytest.approx(1.645, rel=0.3)


def test_a_reverse_stress_is_the_mean_of_plain_scenarios_that_lose_so_much():
    result = fit(STUDY.replace(weights=(0.7, 0.5, -0.2, 0), draws=200_000), PRICES)
    loss, scenarios = result.portfolio["var_money"].iloc[-1], result.tomorrow.scenarios
    near = np.abs(-result.book.money(scenarios) / loss - 1) < 0.05
    found = result.reverse_stress(loss)
    assert found["mean"].tolist() == pytest.approx(
        scenarios[:, near].mean(axis=1).tolist(), abs=0.2
    )
    assert (found["loss_money"].sum(), found["chance"][0]) == pytest.approx((loss, 0.01), rel=0.03)
    assert result.reverse_stress(5 * loss)["chance"][0] < 1e-4
    for impossible in (-1, 1e9):
        with pytest.raises(TailriskError):
            result.reverse_stress(impossible)


def test_crps_of_a_normal_law_is_the_closed_form():
    """Gneiting and Raftery (2007): z(2Φ(z) − 1) + 2φ(z) − 1/√π."""
    draws, z = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000), 1.3
    wanted = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5
    assert crps(draws, z) == pytest.approx(wanted, rel=1e-3)


def record(returns):
    study = STUDY.replace(stress="A=5", weights=(0, 0.5, 0.5), window=300)
    test = CrashTest(Shock(fit(study, as_prices(returns)).tomorrow))
    (job := test.job()).run(Crew(1))
    return test.result(job)


def test_a_crash_is_forecast_from_earlier_days_and_that_one_fall():
    returns = garch_returns(1500, 3, seed=2)
    before = record(returns).days
    row = as_prices(returns).index.get_loc(before["date"].iloc[-3])
    changed = returns.copy()
    changed[row, 1:] -= 5
    changed[row + 1 :, 1:] *= 2
    after, known = record(changed).days, slice(None, -2)
    forecasts = ["mean", "low", "high", "beta_mean", "beta_low"]
    pd.testing.assert_frame_equal(before[forecasts][known], after[forecasts][known])
    assert before["mean"].iloc[-1] != after["mean"].iloc[-1]
    outcome = 100 * np.expm1(returns[row, 1:] / 100).mean()
    assert before["outcome"].iloc[-3] == pytest.approx(outcome)


def test_a_record_faults_a_forecast_that_misses_every_crash():
    returns = garch_returns(2500, 3, seed=4)
    sound = record(returns)
    assert (sound.coverage, sound.refused) == ("held", 0)
    returns[:, 1:] -= 6 * (returns[:, :1] < -2.5)
    assert record(returns).coverage == "too mild"
