"""The stress test on real crashes, against a beta: seven baskets from 2006 to 2024-03-08.

`--other` takes baskets that nothing was chosen on. Further arguments are settings, such as
`pooling=0`. `--early` keeps to the years up to 2015, on which variants were chosen. `--routes`
and `--tails` check CoVaR's two routes and the 99.9% VaR instead.
"""

import sys
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.measure import empty_store, show
from benchmarks.recommended import BASKETS as LEAGUE, prices_of, study_of
from tailrisk_core import Study, backtest, fit
from tailrisk_core.analysis.shock import Shock
from tailrisk_core.backtesting.crash_job import CrashTest
from tailrisk_engine.jobs.crew import Crew

# The first market crashes, and the others are held in equal parts.
BASKETS = (
    "SP500,JPM,AAPL,XOM,JNJ,CAT,WMT",
    "SP500,JPM,BAC,GS,C,WFC,AXP",
    "SP500,KO,PG,PFE,IBM,TLT,LQD",
    "JPM,MSFT,XOM,KO,RUSSELL2000",
    "SP500,FTSE100,DAX,CAC40",
    "HSI,KOSPI,NIKKEI225,SSE",
    "DAX,SP500,HSI,GOLD,BOVESPA,SENSEX",
)
OTHERS = (
    "NASDAQ,MS,USB,MET,ALL,SCHW",
    "XLF,XLE,IBM,CAT,PG",
    "NIKKEI225,KOSPI,HSI,SENSEX",
    "FTSE100,DJIA,CAC40,GLD",
    "BAC,PNC,COF,STT,BK",
)
FIRST, LAST, LAST_EARLY = "2006-01-01", "2024-03-08", "2015-12-31"


def crash_test(basket, end=LAST, **settings):
    crashing, *held = names = basket.split(",")
    weights = [0, *[1 / len(held)] * len(held)]
    usual = {"assets": names, "weights": weights, "end": end, "stress": f"{crashing}=5"}
    study = Study(method="recommended", **usual | settings)
    shock = Shock(fit(study, prices_of(names)).tomorrow)
    vars(shock)["crash_threshold"] = -2.5  # also for a stock that often falls so far
    return CrashTest(shock)


def record_of(basket, **settings):
    test = crash_test(basket, **settings)
    job = test.job()
    job.run(Crew(None), None)
    days = test.result(job).days
    return days[days["date"] >= FIRST]


def summary(days):
    answered = days.dropna(subset="mean")

    def ratio(part):
        return part["crps"].sum() / part["beta_crps"].sum() if len(part) else np.nan

    early = answered["date"] <= LAST_EARLY
    return {
        "crashes": len(days),
        "refused": len(days) - len(answered),
        "CRPS over beta's": ratio(answered),
        "to 2015": ratio(answered[early]),
        "from 2016": ratio(answered[~early]),
        "below 5%": 100 * (answered["outcome"] < answered["low"]).mean(),
        "beta's below": 100 * (answered["outcome"] < answered["beta_low"]).mean(),
        "mean forecast": answered["mean"].mean(),
        "mean outcome": answered["outcome"].mean(),
    }


def table_of(records):
    table = pd.DataFrame({basket: summary(days) for basket, days in records.items()}).T
    ratios = ["CRPS over beta's", "to 2015", "from 2016"]
    pooled = summary(pd.concat(records.values()))
    table.loc["All; ratios as geometric means"] = pooled | dict(
        np.exp(np.log(table[ratios]).mean())
    )
    return table


def routes():
    """The portfolio's CoVaR from scenarios given each market, and by a backtest's route."""
    fourteen = "AAPL,MSFT,XOM,JNJ,WMT,JPM,BAC,C,KO,PG,PFE,IBM,CAT,GS"
    tables = []
    for basket, end in product((fourteen, *OTHERS), ("2008-10-09", "2017-06-30", LAST)):
        names = basket.split(",")
        result = fit(Study(method="recommended", assets=names, end=end), prices_of(names))
        one, other = result.portfolio_covar(), result.portfolio_covar_by_pairs()
        errors = {"given": one["covar_error"], "by pairs": other["covar_error"]}
        gaps = pd.DataFrame(errors | {"gap": (one["covar"] - other["covar"]).abs()})
        in_errors = gaps["gap"] / np.hypot(*errors.values())
        tables.append((100 * gaps.div(one["covar"], axis=0)).assign(in_errors=in_errors))
    print(pd.concat(tables).describe(percentiles=[0.5, 0.95]).round(2).to_string())


def far_tails(**settings):
    """Breaches of single markets' 99.9% VaR on the league's baskets, over those expected."""
    breaches = pd.concat(
        backtest(
            study_of(x, levels=[0.999], covar_pairs="portfolio", **settings),
            prices_of(x.split(",")),
        )
        .asset_forecasts["breach"]
        .dropna()
        for x in LEAGUE
    )
    days, count = len(breaches), int(breaches.sum())
    show(f"Breaches on {days:,} market-days", f"{count}, or {count / (0.001 * days):.2f} times")


if __name__ == "__main__":
    settings = dict(x.split("=") for x in sys.argv[1:] if "=" in x)
    if "--early" in sys.argv:
        settings["end"] = LAST_EARLY
    with empty_store():
        if "--routes" in sys.argv:
            routes()
        elif "--tails" in sys.argv:
            far_tails(**settings)
        else:
            baskets = OTHERS if "--other" in sys.argv else BASKETS
            print(table_of({x: record_of(x, **settings) for x in baskets}).round(3).to_string())
