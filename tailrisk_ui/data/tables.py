import pandas as pd

from tailrisk_core.data import quality, statistics
from tailrisk_core.data.returns import Returns
from tailrisk_core.data.sources import Source
from tailrisk_core.numerics.arrays import Array
from tailrisk_ui.view import view

_FEWEST_FOR_TESTS = 3 * statistics.LAGS


def describe_digest(returns: Returns) -> str:
    return f"The digest of the returns is {returns.digest[:16]}."


@view("sources", "Sources")
def sources(found: dict[str, Source]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Market": name,
            "Source": source.origin,
            "Prices": len(source.prices),
            "First": f"{source.prices.index[0]:%Y-%m-%d}",
            "Last": f"{source.prices.index[-1]:%Y-%m-%d}",
            "Downloaded": source.downloaded and f"{source.downloaded:%Y-%m-%d %H:%M} UTC",
        }
        for name, source in found.items()
    ).dropna(axis=1, how="all")


def _periods(returns: Returns, test_row: int | None) -> list[tuple[dict[str, str], Array]]:
    split = {"Train": slice(test_row), "Test": slice(test_row, None)}
    parts = split if test_row else {"All": slice(None)}
    return [
        ({"Market": name, "Period": period}, returns.values[rows, i])
        for i, name in enumerate(returns.names)
        for period, rows in parts.items()
    ]


@view("summary-statistics", "Summary statistics")
def summary(returns: Returns, test_row: int | None) -> pd.DataFrame:
    measures = {"Mean (%)": "mean", "Std dev (%)": "std", "Skewness": "skew"}
    measures |= {"Excess kurtosis": "kurt", "Min (%)": "min", "Max (%)": "max"}
    return pd.DataFrame(
        about
        | {"Returns": len(x)}
        | {label: pd.Series(x).agg(how) for label, how in measures.items()}
        for about, x in _periods(returns, test_row)
    )


@view(
    "return-tests",
    "Tests of returns",
    note="A p-value below 0.05 means that returns are not normal (Jarque–Bera), are autocorrelated "
    "(Ljung–Box), or cluster in size (ARCH-LM). The last two use ten lags.",
)
def tests(returns: Returns, test_row: int | None) -> pd.DataFrame:
    rows = []
    for about, x in _periods(returns, test_row):
        row: dict[str, object] = {**about}
        if len(x) >= _FEWEST_FOR_TESTS and x.std() > 0:
            row["Jarque–Bera"], row["JB p"] = statistics.jarque_bera(x)
            row["Ljung–Box"], row["LB p"] = statistics.ljung_box(x)
            row["ARCH-LM"], row["ARCH p"] = statistics.arch_lm(x)
        rows.append(row)
    return pd.DataFrame(rows)


@view("days-lost", "Dates lost")
def days_lost(prices: pd.DataFrame) -> pd.DataFrame:
    labels = {
        "missing": "Dates it lacks",
        "outside": "Before its start or after its end",
        "alone": "Lost to it alone",
    }
    return quality.days_lost(prices).rename(columns=labels).reset_index(names="Market")


@view(
    "price-flags",
    "Flagged prices",
    note="These are only flagged. Every price is used as it was read.",
    if_empty="No gap, stale run or jump was found.",
)
def flags(prices: pd.DataFrame) -> pd.DataFrame:
    rows = [(x.market, str(x.date), x.kind.capitalize(), x.detail) for x in quality.flags(prices)]
    return pd.DataFrame(rows, columns=["Market", "Date", "Flag", "Detail"])
