import numpy as np
import pytest

from benchmarks import baseline
from tailrisk_core import Study, fit
from tests.markets import as_prices, garch_returns


@pytest.mark.parametrize("vol", ["garch", "gjr", "egarch"])
@pytest.mark.slow
def test_var_equals_the_plain_loops_within_monte_carlo_error(vol):
    returns = garch_returns(1001, 3, seed=6)
    ours = fit(Study(vol=vol, vine="c"), as_prices(returns)).forecast
    runs = np.array([baseline.forecast(returns[1:], vol, 15_000, seed) for seed in range(8)])
    error = runs.std(axis=0, ddof=1) / np.sqrt(len(runs))
    assert (error < 0.02 * runs.mean(axis=0)).all()
    assert (abs(ours[["var", "es"]].to_numpy().T - runs.mean(axis=0)) < 4 * error).all()
