"""How often each backtest rejects a true model, and wrong ones. The tests run a quick form."""

from collections import Counter

import numpy as np
from scipy import stats

from tailrisk_core.data.statistics import exact_count
from tailrisk_core.evaluation import coverage, shortfall_tests
from tailrisk_core.evaluation.league import diebold_mariano, quantile_loss

TRUTH = stats.t(5, scale=np.sqrt(3 / 5))
# What each model assumes: the law of the residuals, and whether it follows the volatility.
MODELS = {
    "True": (TRUTH, True),
    "25% too low": (stats.t(5, scale=0.75 * np.sqrt(3 / 5)), True),
    "Normal tails": (stats.norm(), True),
    "Constant volatility": (TRUTH, False),
}


def simulate(runs, days, rng):
    z, volatility, variance = TRUTH.rvs((days, runs), random_state=rng), np.empty((days, runs)), 1.0
    for day in range(days):
        volatility[day] = np.sqrt(variance)
        variance = 0.02 + (0.13 * z[day] ** 2 + 0.85) * volatility[day] ** 2
    return (z * volatility).T, volatility.T


def rejection_rates(model, days, p, runs):
    (law, follows), rng, rejections = MODELS[model], np.random.default_rng(days), Counter()
    tail = -law.ppf(p * (np.arange(20_000) + 0.5) / 20_000)
    quantile, true_quantile = -law.ppf(p), -TRUTH.ppf(p)
    for returns, volatility in zip(*simulate(runs, days, rng), strict=True):
        sigma = volatility if follows else np.full(days, returns.std())
        var, es, pit = sigma * quantile, sigma * tail.mean(), law.cdf(returns / sigma)
        breaches = returns < -var
        # Each forecast has noise of its own, so that two true models differ but tie.
        noisy = np.exp(rng.normal(0, 0.05, (2, days))) * [var, volatility * true_quantile]
        outcomes = {
            "Kupiec": coverage.kupiec(breaches, p),
            "Exact count": exact_count(breaches, p),
            "Independence": coverage.independence(breaches),
            "Conditional coverage": coverage.conditional_coverage(breaches, p),
            "Dynamic quantile": coverage.dynamic_quantile(breaches, var, p),
            "McNeil–Frey": shortfall_tests.mcneil_frey(returns, var, es, sigma),
            "Acerbi–Székely": shortfall_tests.acerbi_szekely(
                returns, var, es, sigma * tail.std(), p
            ),
            "Du–Escanciano": shortfall_tests.du_escanciano(pit, p),
            "Du–Escanciano, conditional": shortfall_tests.du_escanciano_conditional(pit, p),
            "Diebold–Mariano": diebold_mariano(*quantile_loss(returns, noisy, p)),
        }
        rejections.update({test: int(outcome.p_value < 0.05) for test, outcome in outcomes.items()})
    return {test: count / runs for test, count in rejections.items()}


if __name__ == "__main__":
    settings = [(500, 0.05), (500, 0.01), (2500, 0.05), (2500, 0.01)]
    rates = {
        (x, model): rejection_rates(model, *x, runs=1000) for x in settings for model in MODELS
    }
    print(f"| Test | {' | '.join(f'{days:,} days at {1 - p:.0%}' for days, p in settings)} |")
    print("|---" * 5 + "|")
    for test in rates[settings[0], "True"]:
        cells = (
            " / ".join(f"{100 * rates[x, model][test]:.0f}" for model in MODELS) for x in settings
        )
        print(f"| {test} | {' | '.join(cells)} |")
