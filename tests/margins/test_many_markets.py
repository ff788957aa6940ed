"""Margins among many markets: the ridge's penalty, own days, and what is kept."""

import gc
import weakref

import numpy as np
import pandas as pd
import pytest

from tailrisk_core import Study
from tailrisk_core.chain import Chain
from tailrisk_core.margins.filtering import fit_filter
from tailrisk_core.margins.recent_fits import WINDOWS
from tailrisk_core.returns.alignment import study_returns
from tailrisk_engine.filters.days import OwnDays
from tailrisk_engine.filters.ridge import fit_ridge
from tailrisk_engine.specs import FilterSpec, TailSpec
from tests.markets import as_prices, as_returns, garch_returns


@pytest.mark.parametrize(("count", "penalty"), [(1, 0.2), (12, 0.2), (40, 3), (200, 19)])
def test_the_ridge_is_least_squares_with_a_penalty_that_holds_its_freedom(count, penalty):
    r = garch_returns(600, count) * np.geomspace(0.01, 100, count)
    squares = pd.Series([(r[:20, 0] ** 2).mean(), *r[:, 0] ** 2])
    recent = squares.ewm(alpha=0.06, adjust=False).mean().to_numpy()[1:-1]
    weights, x, y = 1 / (recent + (r[:, 0] ** 2).mean() / 4), r[:-1], r[1:, 0]
    centre, level = (np.average(z, axis=0, weights=weights) for z in (x, y))
    rows = np.sqrt(weights)[:, None] * (x - centre)
    stacked = np.vstack((rows, np.diag(np.sqrt(penalty * (rows**2).sum(axis=0)))))
    targets = np.append(np.sqrt(weights) * (y - level), np.zeros(count))
    slopes = np.linalg.lstsq(stacked, targets)[0]
    ours = fit_ridge(OwnDays(r), 0)
    np.testing.assert_allclose(ours.slopes, slopes, rtol=1e-6)
    np.testing.assert_allclose(ours.means(OwnDays(r)), level + (r - centre) @ slopes, atol=1e-11)
    assert ours.freedom == pytest.approx(1 + (np.linalg.qr(stacked)[0][: len(y)] ** 2).sum())
    assert ours.freedom <= 11


def test_among_200_markets_it_finds_a_true_lead_and_its_residuals_are_honest():
    rng = np.random.default_rng(0)
    factor = rng.normal(size=(6000, 1))
    r = factor + rng.normal(size=(6000, 200))
    r[1:, :5] += 0.7 * factor[:-1]  # so that the best forecast leaves a variance of 2, from 2.49
    for column in (0, 1, 100, 101):
        means = fit_ridge(OwnDays(r[:1000]), column).means(OwnDays(r))
        seen, unseen = np.split(r[1:, column] - means[:-1], [999])
        noise = r[1:, column] - 0.7 * factor[:-1, 0] * (column < 5)
        assert (unseen**2).mean() < 1.03 * (noise[999:] ** 2).mean()
        assert (seen**2).mean() > 0.97 * (noise[:999] ** 2).mean()


def test_a_later_mean_takes_in_what_others_did_while_the_market_was_closed():
    prices = as_prices(garch_returns(320, 3))
    prices.iloc[[50, 299, 300, 301, 305, 319], 0] = np.nan
    returns = study_returns(Study(assets="A,B,C", align="every-day"), prices)
    ridge = fit_ridge(returns[:300].own_days(0), 0)
    for end in range(300, 320):
        own = np.cumsum(returns.calendar.fresh[:end, 0])
        sums = pd.DataFrame(returns.values[:end]).groupby(own).sum().to_numpy()
        found = ridge.means(returns[:end].own_days(0))
        np.testing.assert_allclose(found, ridge.constant + sums @ ridge.slopes, atol=1e-12)


def test_a_pages_fits_of_200_markets_are_all_kept():
    rows = as_returns(garch_returns(200, 200))
    model = Chain(((FilterSpec(vol="garch"), TailSpec()),) * 200, None)

    def page():
        leads = [fit_filter(rows, i, FilterSpec()) for i in range(200)]
        return [*model.margins(rows), *model.margins(rows[50:]), *leads]

    assert all(first is again for first, again in zip(page(), page(), strict=True))


def test_a_rolling_fit_lets_go_of_its_old_windows():
    rows = as_returns(garch_returns(300, 1, seed=7))
    model = Chain(((FilterSpec(), TailSpec()),), None)
    fits = [weakref.ref(model.margins(rows[i : i + 200])[0].filter) for i in range(3 * WINDOWS)]
    gc.collect()
    assert sum(fit() is not None for fit in fits) == WINDOWS
