"""The recommended method against GJR-t on the same days, over eight baskets from 2005.

`--other` takes baskets that nothing was chosen on. `--times` times a backtest instead.
"""

import sys

import numpy as np
import pandas as pd

from benchmarks.measure import PRICES, empty_store, show, timed_command
from tailrisk_core import Study, backtest
from tailrisk_core.evaluation.league import diebold_mariano, fz0_loss, quantile_loss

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
EARLIER = {"copula": "vine", "tail_prior": False, "pooling": 0}  # the recommended of 4059b7c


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
    youngest = prices_of(names)["Close"][names].apply(pd.Series.first_valid_index).max()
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


def cut(ours, theirs, days=slice(None)):
    """In percent, on the dates that both have."""
    ours, theirs = (pd.Series(x[0], x[2]) for x in (ours, theirs))
    both = pd.concat([ours, theirs], axis=1, join="inner").loc[days].sum()
    return 100 * (1 - both[0] / both[1])


def classic_run(basket, **settings):
    papers = {"vol": "gjr", "mean": "constant", "signals": (), "vine_window": None}
    papers |= EARLIER | {"families": "classic"}
    return backtest(study_of(basket, **papers, **settings), prices_of(basket.split(",")))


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
    """Against GJR-t on the same calendar, with less evidence, and by the earlier recommended."""
    names, rival = basket.split(","), classic_run(basket, compare="filtered-historical")
    runs = {
        "signals": (study_of(basket), prices_of(names)),
        "ranges": (study_of(basket, signals=()), prices_of(names)),
        "closes": (study_of(basket, signals=()), prices_of(names, ("Adj Close", "Close"))),
        "earlier": (study_of(basket, **EARLIER), prices_of(names)),
    }
    found = {name: losses(backtest(*run)) for name, run in runs.items()}
    row = {name: cut(ours, losses(rival)) for name, ours in found.items()}
    for name, days in (("to 2015", slice("2015")), ("from 2016", slice("2016", None))):
        row[name] = cut(found["signals"], losses(rival), days)
    desk = losses(rival, "filtered-historical")
    row["FZ0 t"] = diebold_mariano(desk[1], found["signals"][1]).statistic
    return row, found["signals"][3]


def measure_other(basket):
    ours = losses(backtest(study_of(basket), prices_of(basket.split(","))))
    return {"signals": cut(ours, losses(classic_run(basket)))}, ours[3]


if __name__ == "__main__":
    if "--times" in sys.argv:
        sys.exit(times())
    baskets, method = (OTHERS, measure_other) if "--other" in sys.argv else (BASKETS, measure)
    rows, breaches = {}, []
    for basket in baskets:
        with empty_store():
            rows[basket], breached = method(basket)
        breaches.append(breached)
        print(basket, *(f"{x:.2f}" for x in rows[basket].values()), file=sys.stderr)
    table = pd.DataFrame(rows).T
    table.loc["Mean"] = table.mean()
    print(table.round(2).to_string())
    show("Pooled breach rates at 95%, 97.5% and 99%", np.vstack(breaches).mean(axis=0).round(4))
