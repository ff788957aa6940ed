"""The recommended method against GJR-t on the same days, over eight baskets from 2005.

`--other` takes baskets that nothing was chosen on. `--times` times a backtest instead.
"""

import sys
from itertools import permutations

import numpy as np
import pandas as pd

from benchmarks.measure import PRICES, empty_store, show, timed_command
from tailrisk_core import Study, backtest
from tailrisk_core.evaluation.league import covar_scores, diebold_mariano, fz0_loss, quantile_loss

BASKETS = (
    "KOSPI,SP500,SSE,NIKKEI225",
    "SP500,FTSE100,DAX",
    "GOLD,USDKRW,HSI,DJIA",
    "JPM,BAC,C,WFC,GS,AIG",
    "AAPL,MSFT,XOM,JNJ,WMT",
    "SP500,TLT,GOLD",
    "CAC40,NASDAQ,SENSEX,BOVESPA",
    "KOSPI,NIKKEI225,HSI",
)
OTHERS = (
    "PG,KO,IBM,CAT,PFE",
    "XLE,XLF,LQD,RUSSELL2000",
    "MS,USB,AXP,MET",
    "SSE,SENSEX,HSI,FTSE100",
)
LEVELS = (0.95, 0.975, 0.99)
SPLIT = np.datetime64("2016-01-01")


def prices_of(names, kinds=("Adj Close", "Close", "High", "Low")):
    """As yfinance lays them out, and ending with the basket's shortest series."""
    tables = {}
    for name in dict.fromkeys([*names, "VIX", "SP500"]):
        file = PRICES.parent / "ohlc" / f"{name}.csv"
        table = pd.read_csv(
            file if file.exists() else PRICES / file.name, index_col=0, parse_dates=True
        )
        tables[name] = table[[kind for kind in kinds if kind in table]]
    end = min(tables[name].index[-1] for name in names)
    return pd.concat(tables, axis=1, sort=True).swaplevel(axis=1).sort_index(axis=1)[:end]


def study_of(basket, **settings):
    """The test starts in 2005, or once the youngest market has a year of prices."""
    names = basket.split(",")
    youngest = max(prices_of(names)["Close"][name].first_valid_index() for name in names)
    first = max(pd.Timestamp("2005-01-01"), youngest + pd.DateOffset(years=1))
    usual = {
        "test_start": first.date(),
        "refit": 50,
        "draws": 2000,
        "levels": LEVELS,
        "compare": (),
    }
    return Study(method="recommended", assets=basket, **(usual | settings))


def losses(result, model="study"):
    """Daily quantile and FZ0 losses at 97.5%, their dates, and the breaches at each level."""
    days = np.isfinite(result.realised[:, 0]) & (result.tracks["study"].deviation[:, 0] > 0)
    returns, track = result.realised[days, 0], result.tracks[model]
    var, es = track.var[days, 0], track.es[days, 0]
    daily = quantile_loss(returns, var[:, 1], 0.025), fz0_loss(returns, var[:, 1], es[:, 1], 0.025)
    return *daily, result.dates[days], returns[:, None] < -var


def cuts(ours, theirs):
    """In percent: over all days, up to 2015, and from 2016."""
    periods = (slice(None), ours[2] < SPLIT, ours[2] >= SPLIT)
    return [100 * (1 - ours[0][days].sum() / theirs[0][days].sum()) for days in periods]


def classic_run(basket):
    papers = {"vol": "gjr", "mean": "constant", "signals": (), "vine_window": None}
    study = study_of(basket, **papers, compare="filtered-historical")
    return backtest(study, prices_of(basket.split(",")))


def covar_loss(result):
    """The targets' mean quantile loss at 95% on the days when a source was beyond its VaR."""
    pairs = permutations(range(len(result.assets)), 2)
    scores = (covar_scores(result, "study", *pair, 0)[1] for pair in pairs)
    return np.mean([x[x > 0].mean() for x in scores])


def times():
    """Of the whole command on the thesis's markets and days, in turns."""
    flags = ("--preset", "east-asia", "--data", PRICES.parent / "ohlc", "--refit")
    for refit in (1, 5):
        found = {"recommended": [], "classic": []}
        for method in [*found] * 3:
            with empty_store() as home:
                run = ("backtest", *flags, refit, "--method", method, "--out", home / "out")
                found[method].append(timed_command(*run))
        ours, theirs = map(np.median, found.values())
        show(
            f"Time over classic's, refit every {refit}", f"{ours / theirs:.2f} (of {theirs:.1f} s)"
        )


def measure(basket):
    names, rival = basket.split(","), classic_run(basket)
    theirs, desk = losses(rival), losses(rival, "filtered-historical")
    result = backtest(study_of(basket), prices_of(names))
    ours = losses(result)
    row = dict(zip(("signals", "to 2015", "from 2016"), cuts(ours, theirs), strict=True))
    row["t"] = diebold_mariano(theirs[0], ours[0]).statistic
    for label, prices in (
        ("ranges", prices_of(names)),
        ("closes", prices_of(names, ("Adj Close", "Close"))),
    ):
        row[label] = cuts(losses(backtest(study_of(basket, signals=()), prices)), theirs)[0]
    row["FZ0 t"], row["FZ0 p"] = diebold_mariano(desk[1], ours[1])
    row["CoVaR"] = 100 * (1 - covar_loss(result) / covar_loss(rival))
    print(basket, *(f"{name} {x:.2f}" for name, x in row.items()), file=sys.stderr)
    return row, ours[3]


if __name__ == "__main__":
    if "--times" in sys.argv:
        sys.exit(times())
    baskets = OTHERS if "--other" in sys.argv else BASKETS
    with empty_store():
        rows, breaches = zip(*map(measure, baskets), strict=True)
    table = pd.DataFrame(rows, baskets)
    table.loc["Mean"] = table.mean()
    print(table.round(2).to_string())
    show("Pooled breach rates at 95%, 97.5% and 99%", np.vstack(breaches).mean(axis=0).round(4))
