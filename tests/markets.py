"""Simulated markets whose true model is known. They use none of the code under test."""

from pathlib import Path

import numpy as np
import pandas as pd

from tailrisk_core.returns.aligned import Returns

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def garch_returns(days, assets=1, seed=0, rho=0.5, nu=5.0):
    """GJR-GARCH returns in percent, driven by an equicorrelated multivariate t."""
    rng = np.random.default_rng(seed)
    common, own = rng.normal(size=(days, 1)), rng.normal(size=(days, assets))
    normal = np.sqrt(rho) * common + np.sqrt(1 - rho) * own
    z = normal * np.sqrt((nu - 2) / rng.chisquare(nu, (days, 1)))
    returns, variance = np.empty((days, assets)), np.ones(assets)
    for day in range(days):
        shock = np.sqrt(variance) * z[day]
        returns[day] = 0.03 + shock
        variance = 0.05 + (0.04 + 0.1 * (shock < 0)) * shock**2 + 0.86 * variance
    return returns


def names_for(count):
    return [chr(65 + i) if count <= 26 else f"M{i}" for i in range(count)]


def as_prices(returns):
    dates = pd.bdate_range("2010-01-04", periods=len(returns), name="Date")
    levels = 100 * np.exp(returns.cumsum(axis=0) / 100)
    return pd.DataFrame(levels, dates, names_for(returns.shape[1]))


def simulated_prices(days, assets, seed=0, **model):
    return as_prices(garch_returns(days, assets, seed, **model))


def as_returns(values):
    values = np.ascontiguousarray(np.reshape(values, (len(values), -1)))
    dates = np.busday_offset("2010-01-04", np.arange(len(values)))
    return Returns(tuple(names_for(values.shape[1])), dates, values)
