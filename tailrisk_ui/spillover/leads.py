"""Who follows whom: the words, tables and chart of lagged tail dependence."""

import pandas as pd
import plotly.graph_objects as go

from tailrisk_core.dependence import FALSE_LEADS, LAGS, Lagged
from tailrisk_ui.style import LOWER, NEUTRAL, dots, figure, line
from tailrisk_ui.units import percent
from tailrisk_ui.view import view


def later(lag: int, period: str) -> str:
    return f"the next {period}" if lag == 1 else f"{lag} {period}s later"


def strongest_pair(lagged: Lagged) -> tuple[str, str]:
    """That of the largest lead, or else the one that comes nearest to being a lead."""
    rows = lagged.leads if len(lagged.leads) else lagged.table.nsmallest(1, "p_alone")
    return rows["source"].iloc[0], rows["target"].iloc[0]


def _closing_hours(leads: pd.DataFrame) -> str:
    count, by_hours = len(leads), int(leads["closing_hours"].sum())
    if not by_hours:
        return f" It is the largest of {count} leads." * (count > 1)
    cause = "only closing hours: news from a market that closes later arrives a date late."
    if count == 1:
        return f" This looks like {cause}"
    if by_hours == count:
        return f" {'Both' if count == 2 else f'All {count}'} leads look like {cause}"
    if not leads["closing_hours"].iloc[0]:
        which = "one other looks" if by_hours == 1 else f"{by_hours} others look"
    else:
        which = "this one looks" if by_hours == 1 else f"this and {by_hours - 1} more look"
    return f" Of {count} leads, {which} like {cause}"


def describe(lagged: Lagged) -> str:
    leads, worst = lagged.leads, f"worst {percent(lagged.q)} of {lagged.period}s"
    if leads.empty:
        return (
            f"No market is seen to lead another: in the {LAGS} {lagged.period}s after one's "
            f"{worst}, the others' own come no more often than chance allows."
        )
    top = leads.iloc[0]
    return (
        f"{top.source} leads {top.target}: after {top.source}'s {worst}, {top.target} has one of "
        f"its own {later(top.lag, lagged.period)} {top.share:.0%} of the time ({top.low:.0%} to "
        f"{top.high:.0%}), against {top.usual:.0%} by chance.{_closing_hours(leads)}"
    )


def describe_no_arrow(lagged: Lagged) -> str:
    return (
        f"There is no arrow to draw: none of the {len(lagged.table):,} pairs and lags stands out "
        "from chance. A weak lead could still be missed. This pair comes nearest."
    )


def _explain(lagged: Lagged, *_: object) -> str:
    return (
        f"Worst {lagged.period}s are those of a constant-mean GJR filter's residuals, whatever the "
        f"study's filter. Intervals are 95% for each share alone, by block bootstrap. A lead must "
        f"pass Holm's correction for all {len(lagged.table):,} pairs and lags, so that the chance "
        f"of any false one is at most {percent(FALSE_LEADS)}."
    )


def _reading(p_value: float, by_hours: bool) -> str:
    return "Within chance" if p_value > FALSE_LEADS else "Closing hours" if by_hours else "Lead"


def _shown(rows: pd.DataFrame, period: str) -> pd.DataFrame:
    shares = {"share": "Share", "low": "From", "high": "To", "usual": "By chance"}
    return pd.DataFrame(
        {"First": rows["source"], "Then": rows["target"], f"Lag ({period}s)": rows["lag"]}
        | {f"Worst {period}s": rows["events"], "Followed": rows["followed"]}
        | {f"{label} (%)": 100 * rows[name] for name, label in shares.items()}
        | {"Corrected p": ["< 0.001" if p < 0.001 else f"{p:.3f}" for p in rows["p_value"]]}
        | {"Looks like": list(map(_reading, rows["p_value"], rows["closing_hours"]))}
    )


@view("leads", "Leads", note=_explain)
def table(lagged: Lagged) -> pd.DataFrame:
    return _shown(lagged.leads, lagged.period)


def _pair(lagged: Lagged, source: str, target: str) -> pd.DataFrame:
    return lagged.table[(lagged.table["source"] == source) & (lagged.table["target"] == target)]


@view("lags")
def pair_table(lagged: Lagged, source: str, target: str) -> pd.DataFrame:
    both = pd.concat((_pair(lagged, source, target), _pair(lagged, target, source)))
    return _shown(both, lagged.period)


@view("by-lag", lambda _, source, target: f"{source} and {target}, lag by lag", note=_explain)
def by_lag(lagged: Lagged, source: str, target: str) -> go.Figure:
    """Both ways, since a lead shows as the difference between them."""
    chance = [100 * lagged.q] * 2
    traces = [line([0.6, LAGS + 0.4], chance, "By chance", NEUTRAL, 1.2, "dash")]
    ways = ((source, target, -0.07, LOWER, "circle"), (target, source, 0.07, NEUTRAL, "diamond"))
    for first, then, aside, colour, symbol in ways:
        rows = _pair(lagged, first, then)
        share, low, high = (100 * rows[name].to_numpy() for name in ("share", "low", "high"))
        bars = {"array": high - share, "arrayminus": share - low, "color": colour}
        name, lags = f"{then} after {first}", rows["lag"].to_numpy() + aside
        traces.append(dots(lags, share, name, colour, 10, symbol, error_y=bars, hoverinfo="y"))
    axes = f"{lagged.period.capitalize()}s later", f"Worst {lagged.period}s followed by one (%)"
    chart = figure(traces, *axes, 330)
    return chart.update_xaxes(dtick=1, showgrid=False).update_yaxes(rangemode="tozero")
