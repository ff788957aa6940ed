import pandas as pd

from tailrisk_core.returns import Returns, statistics
from tailrisk_data import (
    Prices,
    Source,
    date_text,
    days_lost as count_days_lost,
    flags as find_flags,
    is_numbered,
    period_ends,
)
from tailrisk_engine.numerics import Array
from tailrisk_ui.shown import largest_first
from tailrisk_ui.units import describe_units, in_own_units
from tailrisk_ui.view import view

_FEWEST_FOR_TESTS = 3 * statistics.LAGS


def describe_digest(returns: Returns) -> str:
    return f"The digest of the returns is {returns.digest[:16]}."


def _role(name: str, markets: dict[str, Source], signals: dict[str, Source]) -> str:
    if name not in markets:
        return "Signal"
    market = "Changes, not held" if markets[name].kind == "changes" else "Market"
    role = "Exchange rate" if markets[name].is_rate else market
    return f"{role} and signal" if name in signals else role


def _ranges(source: Source) -> str:
    known = () if source.ranges is None else source.ranges.query("high > low").index
    share = source.prices.index.isin(known).mean()
    return f"For {share:.0%} of prices" if share else "None"


@view(
    "sources",
    "Sources",
    note="A signal informs the forecast, and need not be held. The range filter reads a market's "
    "highs and lows, and uses closes where there are none.",
)
def sources(markets: dict[str, Source], signals: dict[str, Source]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Market": name,
            "Used as": _role(name, markets, signals),
            "Source": source.origin,
            "Prices": len(source.prices),
            "Highs and lows": _ranges(source) if name in markets else "Not used",
            "First": date_text(source.prices.index[0]),
            "Last": date_text(source.prices.index[-1]),
            "Downloaded": source.downloaded and f"{source.downloaded:%Y-%m-%d %H:%M} UTC",
        }
        for name, source in (markets | signals).items()
    ).dropna(axis=1, how="all")


def _periods(returns: Returns, test_row: int | None) -> list[tuple[dict[str, str], Array]]:
    """Each market's returns, without the days on which it was closed."""
    found = []
    for i, name in enumerate(returns.names):
        values, rows = returns.own_days(i).returns(i), returns.own_rows(i)
        first = int(rows.searchsorted(test_row or 0))
        split = {"Train": slice(first), "Test": slice(first, None)}
        parts = split if test_row else {"All": slice(None)}
        found += [({"Market": name, "Period": x}, values[part]) for x, part in parts.items()]
    return found


@view("summary-statistics", "Summary statistics", note=lambda x, _: describe_units(x).strip())
def summary(returns: Returns, test_row: int | None) -> pd.DataFrame:
    measures = {"Mean (%)": "mean", "Std dev (%)": "std", "Skewness": "skew"}
    measures |= {"Excess kurtosis": "kurt", "Min (%)": "min", "Max (%)": "max"}
    return pd.DataFrame(
        about
        | {"Returns": len(x)}
        | {label: pd.Series(x).agg(how) for label, how in measures.items()}
        for about, x in _periods(returns, test_row)
    ).pipe(in_own_units, returns)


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


def _explain_loss(_: pd.DataFrame, period: str = "day", align: str = "") -> str:
    counted = "" if period == "day" else f"Each {period} counts as one date. "
    return counted + {
        "every-day": "No market loses a date to another. Only the copula needs them all.",
        "carry-forward": "Only dates before a market's start or after its end are lost.",
    }.get(align, "A date that one market lacks is lost to all.")


@view("days-lost", "Dates lost", note=_explain_loss)
def days_lost(prices: pd.DataFrame, period: str = "day", align: str = "") -> pd.DataFrame:
    rows = period_ends(prices, period)
    lost = count_days_lost(rows)
    if align == "carry-forward":
        filled = rows.dropna(how="all").ffill(limit_area="inside")
        lost["alone"] = count_days_lost(filled)["alone"]
    labels = {
        "missing": "Dates it lacks",
        "outside": "Before its start or after its end",
        "alone": "Lacked by it alone" if align == "every-day" else "Lost to it alone",
    }
    return largest_first(lost, "missing").rename(columns=labels).reset_index(names="Market")


@view(
    "price-flags",
    "Flagged prices",
    note="These are only flagged. Every price is used as it was read.",
    if_empty="No gap, stale run or jump was found.",
)
def flags(prices: Prices) -> pd.DataFrame:
    found = find_flags(prices.closes, prices.changes)
    rows = [(x.market, date_text(x.date), x.kind.capitalize(), x.detail) for x in found]
    when = "Row" if is_numbered(prices.closes.index) else "Date"
    return pd.DataFrame(rows, columns=["Market", when, "Flag", "Detail"])
