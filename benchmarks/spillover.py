"""Lagged tail dependence: its speed, and how often it draws a false arrow."""

import numpy as np

from benchmarks.measure import PRICES, seconds, show, show_machine
from tailrisk_core import Fit, Study, fit
from tailrisk_core.dependence.lagged import lagged_dependence, lagged_table
from tailrisk_ui.spillover import leads
from tailrisk_ui.spillover.network import network
from tests.markets import as_returns, garch_returns, names_for, simulated_prices

RUNS = 500


def views(result: Fit):
    lagged = result.lagged
    network(lagged, result.assets).make()
    leads.table(lagged).make()
    leads.by_lag(lagged, *leads.strongest_pair(lagged)).make()


if __name__ == "__main__":
    show_machine()
    study = Study(preset="east-asia", data=PRICES)
    views(fit(study.replace(start="2018-01-01")))  # imports and compiles
    show(
        "east-asia: the leads and their views, from the returns",
        f"{seconds(views, fit(study)):.2f} s",
    )
    many = fit(Study(), simulated_prices(2500, 40))
    show("40 markets and 2,500 days, with their filters", f"{seconds(lambda: many.lagged):.2f} s")
    residuals = np.random.default_rng(0).normal(size=(200, 2500))
    spent = seconds(lagged_table, residuals, tuple(names_for(200)), 0.05)
    show("200 markets, from their residuals", f"{spent:.2f} s")

    alone = (np.hstack([garch_returns(1500, 1, 4 * i + j) for j in range(4)]) for i in range(RUNS))
    together = (garch_returns(1500, 4, seed, rho=0.7) for seed in range(RUNS))
    for label, samples in (("independent", alone), ("tied within the day", together)):
        false = sum(len(lagged_dependence(as_returns(x), 0.05).leads) > 0 for x in samples)
        show(f"Any arrow among four GJR-t markets, {label}", f"{false / RUNS:.1%} of {RUNS}")
