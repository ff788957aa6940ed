import numpy as np

from tailrisk_core import Study, backtest
from tests.markets import as_prices, garch_returns


def assert_no_look_ahead(returns=None, **settings):
    """Replace all prices from one day on: forecasts up to it must stay, and the next must move."""
    returns = garch_returns(300, 3, seed=7) if returns is None else returns
    changed_row = len(returns) - 12
    other = returns.copy()
    other[changed_row:] = 3 * garch_returns(12, returns.shape[1], seed=8) - 1
    dates = as_prices(returns).index
    study = Study(**{"window": 250, "draws": 1000, "test_start": dates[-25].date()} | settings)
    before, after = (backtest(study, as_prices(x), workers=1) for x in (returns, other))
    early = before.dates <= dates[changed_row].to_datetime64()
    assert early.sum() == 14
    for model, track in before.tracks.items():
        for name in ("var", "es", "source_var", "covar"):
            ours, theirs = getattr(track, name), getattr(after.tracks[model], name)
            np.testing.assert_array_equal(ours[early], theirs[early], f"{model} {name}")
        assert not np.array_equal(track.var[~early], after.tracks[model].var[~early]), model
