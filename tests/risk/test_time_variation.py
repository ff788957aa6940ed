import numpy as np

from tailrisk_core import Study, fit
from tests.markets import as_prices


def test_a_fit_finds_a_moving_correlation_by_its_studys_recursion():
    returns, rho = np.random.default_rng(0).normal(size=(800, 2)), np.repeat([0.0, 0.9] * 2, 200)
    returns[:, 1] = rho * returns[:, 0] + np.sqrt(1 - rho**2) * returns[:, 1]
    patton, score = (
        fit(Study(families="gaussian", dynamics=x), as_prices(returns)).time_variation
        for x in ("patton", "score")
    )
    assert list(score) == ["edge", "static_aic", "dynamic_aic"]
    assert score["dynamic_aic"].item() < score["static_aic"].item() - 100
    assert score["dynamic_aic"].item() != patton["dynamic_aic"].item()
    assert fit(Study(), as_prices(returns[:, :1])).time_variation.empty
