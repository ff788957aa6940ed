"""Under normal margins and a Gaussian vine, every simulated figure has a closed form."""

from itertools import permutations, product

import numpy as np
import pytest
from scipy import optimize, stats

from tailrisk_core import Study, TailriskError, fit
from tailrisk_engine.numerics.worst import tail_risk
from tests.markets import as_prices, garch_returns

WEIGHTS = np.array([0.6, 0.6, -0.2])
STUDY = Study(
    vol="none",
    dist="normal",
    tails="off",
    families="gaussian",
    weights=list(WEIGHTS),
    levels=[0.95],
)
PRICES = as_prices(
    np.random.default_rng(0).multivariate_normal(
        [0.05, 0, 0.02], [[1, 0.8, 0.3], [0.8, 2, 0.9], [0.3, 0.9, 1.5]], 3000
    )
)
RETURNS = 100 * np.log(PRICES).diff().dropna()
MEAN, COV = RETURNS.mean().to_numpy(), RETURNS.cov(ddof=0).to_numpy()
Z, BEYOND = stats.norm.ppf(0.95), stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05


def gaussian(**changes):
    return fit(STUDY.replace(**changes), PRICES)


def assert_close(table, column, exact):
    assert (abs(table[column] - exact) < 4.5 * table[f"{column}_error"] + 1e-3).all(), column
    assert (table[f"{column}_error"] < 0.02 * np.abs(exact).max() + 0.004).all()


@pytest.mark.parametrize("days", [1, 10])
def test_var_es_and_its_shares(days):
    result, deviation = gaussian(horizon=days), np.sqrt(days * WEIGHTS @ COV @ WEIGHTS)
    assert_close(result.portfolio, "var", Z * deviation - days * WEIGHTS @ MEAN)
    assert_close(result.portfolio, "es", BEYOND * deviation - days * WEIGHTS @ MEAN)
    assert_close(
        result.contributions,
        "es_part",
        days * WEIGHTS * (COV @ WEIGHTS * BEYOND / deviation - MEAN),
    )
    assert result.contributions["es_part"].sum() == pytest.approx(
        result.portfolio["es"][0], rel=1e-12
    )
    assert 9_500 < result.portfolio["es_money"][0] / result.portfolio["es"][0] < 9_900  # revalued


@pytest.mark.parametrize("definition", ["at", "beyond"])
def test_covar_of_assets_and_of_the_portfolio(definition):
    def exact(source, holding):
        deviation = np.sqrt(holding @ COV @ holding)
        rho = (COV @ holding)[source] / deviation / np.sqrt(COV[source, source])
        score = -Z * (rho + np.sqrt(1 - rho**2))
        if definition == "beyond":
            joint = stats.multivariate_normal(cov=[[1, rho], [rho, 1]])
            score = optimize.brentq(lambda x: joint.cdf([-Z, x]) - 0.0025, -6, 0)
        return -holding @ MEAN - deviation * score

    result = gaussian()
    assert_close(
        result.portfolio_covar(definition), "covar", np.array([exact(i, WEIGHTS) for i in range(3)])
    )
    pairs = [exact(i, np.eye(3)[j]) for i, j in permutations(range(3), 2)]
    np.testing.assert_allclose(
        result.covar.query(f"definition == '{definition}'")["covar"], pairs, rtol=1e-3
    )


@pytest.mark.parametrize("given", [(0,), (1,), (2,), *permutations(range(3), 2)])
def test_any_one_or_two_assets_can_be_stressed(given):
    rows, falls = list(given), np.array([2.5, 2.0])[: len(given)]
    slopes = COV[:, rows] @ np.linalg.inv(COV[np.ix_(rows, rows)])
    mean, cov = MEAN + slopes @ (-falls - MEAN[rows]), COV - slopes @ COV[rows]
    holdings = np.array([WEIGHTS, *np.delete(np.eye(3), rows, axis=0)])
    table = gaussian(
        stress=[f"{'ABC'[i]}={x}" for i, x in zip(given, falls, strict=True)]
    ).stress.query("stressed")
    assert_close(table, "mean", holdings @ mean)
    assert_close(table, "var", Z * np.sqrt(np.diag(holdings @ cov @ holdings.T)) - holdings @ mean)


def test_the_least_es_beats_a_fine_grid_and_crra_is_near_mean_variance():
    result = fit(
        Study(min_weight=-0.2, max_weight=0.7), as_prices(garch_returns(800, 3) * [1, 1.3, 2.5])
    )
    scenarios, best = result.tomorrow.scenarios, result.best_weights["weight"].to_numpy()
    grid = [
        (a, b, 1 - a - b)
        for a, b in product(np.arange(-0.2, 0.701, 0.03), repeat=2)
        if -0.2 <= 1 - a - b <= 0.7
    ]
    least, *others = (tail_risk(w @ scenarios, [0.99]).es[0] for w in (best, *grid))
    assert least <= min(others) + 1e-4
    assert (best.sum(), best.min() >= -0.2, best.max() <= 0.7) == (pytest.approx(1), True, True)
    system = np.block([[5 * COV / 100, np.ones((3, 1))], [np.ones(3), 0]])
    merton = np.linalg.solve(system, [*(MEAN + np.diag(COV) / 200), 1])[:3]
    np.testing.assert_allclose(
        gaussian(objective="crra", min_weight=-5, max_weight=5).best_weights["weight"],
        merton,
        atol=0.02,
    )


def test_the_horizon_follows_volatility_and_the_mean_back_to_normal():
    returns = garch_returns(2000, nu=30)
    returns[1:] += 0.3 * returns[:-1]
    returns[-1] = -7
    result = fit(
        Study(vol="garch", mean="ar1", dist="normal", tails="off", horizon=10), as_prices(returns)
    )
    fitted, totals = result.history.margins["A"].filter, result.tomorrow.scenarios[0]
    mu, ar, omega, alpha, beta = fitted.parameters.values()
    means, variances = [fitted.next_day.mean], [fitted.next_day.volatility**2]
    for _ in range(9):
        means.append(mu + ar * means[-1])
        variances.append(omega + (alpha + beta) * variances[-1])
    assert totals.mean() == pytest.approx(sum(means), abs=0.05)
    assert totals.var() == pytest.approx(
        (variances * ((1 - ar ** np.arange(10, 0, -1)) / (1 - ar)) ** 2).sum(), rel=0.03
    )


@pytest.mark.parametrize(
    ("changes", "table", "cause"),
    [
        ({"max_weight": 0.2}, "best_weights", "No weights between 0% and 20% can sum"),
        ({"stress": "A=40"}, "stress", "beyond the model's range"),
        ({"stress": "Z=4"}, "stress", "names Z"),
        ({"stress": "A=q2"}, "stress", "beyond the model's range"),
    ],
)
def test_impossible_requests_are_explained(changes, table, cause):
    with pytest.raises(TailriskError, match=cause):
        getattr(gaussian(**changes), table)


def test_the_command_line_reaches_stress_and_allocation(cli, price_file):
    assert (
        len(
            cli("stress", "--data", price_file, "--stress", "A=2,C=q0.05", "--json").json()[
                "stress"
            ]
        )
        == 8
    )
    found = cli(
        "portfolio", "--data", price_file, "--rolling", "--refit", 50, "--workers", 1, "--json"
    ).json()
    assert list(found)[:5] == ["portfolio", "contributions", "best_weights", "by_family", "rolling"]
