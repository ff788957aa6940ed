"""How often each backtest rejects a true model, and wrong ones. The tests run a quick form.

With the argument `verdict`, the same for the whole verdict that users see. With `covar`, the same
for CoVaR's two tests and its verdict. With `arrows`, how often a lead is found where there is none.
"""

import sys
from collections import Counter
from itertools import permutations

import numpy as np
from scipy import stats

from tailrisk_core import Study
from tailrisk_core.dependence.lagged import lagged_dependence
from tailrisk_core.dependence.law import PairLaw
from tailrisk_core.evaluation import coverage, shortfall_tests, verdicts
from tailrisk_core.evaluation.league import diebold_mariano, quantile_loss
from tailrisk_core.evaluation.record import Record, Track
from tailrisk_core.returns.statistics import exact_count
from tailrisk_core.risk.covar import asset_var, pair_covar, pair_pit
from tailrisk_core.risk.forecast import Forecast, Shocks
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.filters.laws import STANDARD_NORMAL
from tests.markets import as_returns, garch_returns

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


def records(model, days, runs):
    """A portfolio's backtests at the default levels."""
    (law, follows), study = MODELS[model], Study()
    p, dates = 1 - np.array(study.levels), np.busday_offset("2010-01-04", np.arange(days))
    tail = -law.ppf(np.outer((np.arange(20_000) + 0.5) / 20_000, p))
    shape = {"var": -law.ppf(p), "es": tail.mean(axis=0), "tail_spread": tail.std(axis=0)}
    unused = {x: np.zeros((days, *size)) for x, size in Track.shapes(0, len(p)).items()}
    for returns, volatility in zip(*simulate(runs, days, np.random.default_rng(days)), strict=True):
        sigma = (volatility if follows else np.full(days, returns.std()))[:, None]
        forecasts = {name: (sigma * x)[:, None] for name, x in shape.items()}
        track = Track.of(unused | forecasts | {"deviation": sigma})
        yield Record(study, (), 0, dates, returns[:, None], {"study": track})


def verdict_rate(model, days, runs, vast_loss=None):
    """How often the verdict is a fault. `vast_loss` is one day's, in multiples of the 99% ES."""
    faults = 0
    for record in records(model, days, runs):
        if vast_loss:
            record.realised[days // 2] = -vast_loss * record.tracks["study"].es[days // 2, 0, -1]
        outcome = verdicts.overall(verdicts.findings(record, "study"))
        faults += outcome in (verdicts.REJECTED, verdicts.LOW_ES)
    return faults / runs


def gaussian(rho):
    return PairCopula("gaussian", 0, (rho,))


# The true copula, and the model's. Clayton's θ = 2 and the Gaussian's ρ = sin(π/4) have τ = ½.
COPULAS = {
    "The same": (gaussian(0.6), gaussian(0.6)),
    "Gaussian 0.6, and 0.3": (gaussian(0.6), gaussian(0.3)),
    "Gaussian 0.3, and 0.6": (gaussian(0.3), gaussian(0.6)),
    "Clayton, and Gaussian of equal τ": (PairCopula("clayton", 0, (2.0,)), gaussian(0.5**0.5)),
}


def covar_record(returns, model, levels):
    """A backtest of (days, markets) standard normal returns, with one copula for every pair."""
    days, count = returns.shape
    shocks = Shocks(np.zeros((count, 1)), [STANDARD_NORMAL] * count, PairLaw(lambda *_: model))
    forecast, var = (
        Forecast(np.zeros(count), np.ones(count), shocks),
        -stats.norm.ppf(1 - min(levels)),
    )
    entry = {x: np.ones((days, *size)) for x, size in Track.shapes(count, len(levels)).items()}
    entry["source_var"] *= asset_var(forecast, levels)
    pairs, others = tuple(permutations(range(count), 2)), ~np.eye(count, dtype=bool)
    entry["covar"][:, others] = pair_covar(forecast, pairs, levels, levels, "beyond").value
    entry["covar_pit"] = np.zeros_like(entry["covar"])
    for day in np.flatnonzero(returns.min(axis=1) < -var):
        distress = returns[day, :, None] < -entry["source_var"][day]
        entry["covar_pit"][day, others] = pair_pit(forecast, pairs, levels, returns[day], distress)
    realised, names = np.c_[returns.mean(axis=1), returns], tuple(map(str, range(count)))
    tracks = {"study": Track.of(entry)}
    return Record(Study(levels=levels), names, 0, np.arange(days), realised, tracks)


def covar_rates(case, runs, days=500, levels=(0.95, 0.99)):
    """At each level, how often one pair's count and mean PIT reject; then the whole verdict."""
    (truth, model), rng, rejections = COPULAS[case], np.random.default_rng(days), []
    for u, noise in rng.random((runs, 2, days)):
        record = covar_record(stats.norm.ppf([u, truth.h_inverse(u, noise)]).T, model, levels)
        outcomes = [
            test(record, "study", 0, 1, level)["verdict"]
            for level in range(len(levels))
            for test in (verdicts.covar_test, verdicts.covar_pit_test)
        ]
        outcomes.append(verdicts.covar_overall(record, "study"))
        rejections.append([x == verdicts.REJECTED for x in outcomes])
    return np.mean(rejections, axis=0)


def false_covar_verdicts(markets, runs, days=500):
    """How often a true model of many markets, all correlated 0.6, is rejected for some pair."""
    rng, rejections = np.random.default_rng(markets), 0
    for _ in range(runs):
        returns = 0.6**0.5 * rng.normal(size=(days, 1)) + 0.4**0.5 * rng.normal(
            size=(days, markets)
        )
        record = covar_record(returns, gaussian(0.6), (0.95, 0.99))
        rejections += verdicts.covar_overall(record, "study") == verdicts.REJECTED
    return rejections / runs


def print_arrows(runs=500):
    alone = (np.hstack([garch_returns(1500, 1, 4 * i + j) for j in range(4)]) for i in range(runs))
    together = (garch_returns(1500, 4, seed, rho=0.7) for seed in range(runs))
    for label, samples in (("independent", alone), ("tied within the day", together)):
        false = sum(len(lagged_dependence(as_returns(x), 0.05).leads) > 0 for x in samples)
        print(f"Any arrow among four GJR-t markets, {label}: {false / runs:.1%} of {runs}")


def print_covar():
    print("| Truth, and model | Count, 95% | PIT, 95% | Count, 99% | PIT, 99% | Verdict |")
    print("|---" * 6 + "|")
    for case in COPULAS:
        print(f"| {case} | {' | '.join(f'{100 * x:.0f}' for x in covar_rates(case, 600))} |")
    print(f"A true model of four markets is rejected in {false_covar_verdicts(4, 300):.0%}.")


def print_verdicts():
    print(f"| Days | {' | '.join(MODELS)} | One loss of 61 times ES |")
    print("|---" * 6 + "|")
    for days in (250, 500, 2500):
        rates = [verdict_rate(model, days, 1000 if model == "True" else 400) for model in MODELS]
        rates.append(verdict_rate("True", days, 400, vast_loss=61))
        print(f"| {days:,} | {' | '.join(f'{100 * x:.0f}' for x in rates)} |", flush=True)


def print_tests():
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


if __name__ == "__main__":
    modes = {"verdict": print_verdicts, "covar": print_covar, "arrows": print_arrows}
    (modes[sys.argv[1]] if sys.argv[1:] else print_tests)()
