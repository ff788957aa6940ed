import pandas as pd

from tailrisk_core import Fit
from tailrisk_core.backtesting import Race
from tailrisk_core.portfolio import CRISES, latest_listing
from tailrisk_data import date_text, is_numbered
from tailrisk_engine.copulas import family_label
from tailrisk_engine.numerics import tail_risk
from tailrisk_ui import shown
from tailrisk_ui.backtest.names import model_name
from tailrisk_ui.formats import RISK, base_currency, relabel
from tailrisk_ui.portfolio.rebalancing import invested, shares_now
from tailrisk_ui.portfolio.words import amount, describe_book, in_money, span, whole
from tailrisk_ui.units import listing, percent
from tailrisk_ui.view import view

RACE_NOTE = (
    "Each model's best weights are chosen at every refit, and held until the next. Returns are in "
    "percent of the amount invested, with your currency and hedges; what is held today "
    "plays no part."
)


@view("risk", "Risk over the horizon", note=describe_book)
def risk(fit: Fit) -> pd.DataFrame:
    money = in_money(fit)
    return relabel(fit.portfolio, *RISK, var_money=f"VaR {money}", es_money=f"ES {money}")


def position_values(fit: Fit) -> pd.DataFrame:
    book = fit.book
    table = pd.DataFrame({"position": book.names, "weight": book.weights})
    return table.assign(value=table["weight"] * book.value)[table["weight"] != 0]


def _valued_at(fit: Fit) -> str:
    assert fit.returns.quotes
    ends = fit.returns.quotes.prices.apply(pd.Series.last_valid_index)
    days = " to ".join(dict.fromkeys(date_text(x) for x in (ends.min(), ends.max())))
    return f"Quantities are valued at the last prices and rates, of {days}."


@view("positions", "Positions", note=lambda fit: _valued_at(fit) * bool(fit.study.holdings))
def positions(fit: Fit) -> pd.DataFrame:
    table = position_values(fit).assign(weight=lambda x: 100 * x["weight"])
    labels = {"value": f"Value {in_money(fit)}", "weight": f"Share of {whole(fit)} (%)"}
    return relabel(shown.largest_first(table, "value"), "position", **labels)


def _about_parts(fit: Fit) -> str:
    text = (
        f"Weights and parts are in percent of {whole(fit)}. Marginal ES is the market's own fall "
        "in the portfolio's worst scenarios, in percent of its price."
    )
    rates = " A rate's weight is the unhedged value held in that currency."
    return text + rates * (fit.assets != fit.returns.chosen)


@view("es-shares", "Parts of ES", note=_about_parts)
def contributions(fit: Fit) -> pd.DataFrame:
    table = fit.contributions.assign(
        weight=lambda x: 100 * x["weight"], es_share=lambda x: 100 * x["es_share"]
    )
    labels = {"weight": "Weight (%)", "es_share": "Share of ES (%)"}
    labels |= {"es_part": "Part of ES (%)", "es_part_error": "Part's error"}
    labels["es_part_money"] = f"In {base_currency(fit) or 'money'}"
    return relabel(
        shown.largest_first(table, "es_part"), "asset", *labels, "mes", "mes_error", **labels
    )


def _describe_what_if(fit: Fit) -> str:
    best = fit.what_if.loc[fit.what_if["es_change_money"].idxmin()]
    measure = f"the {percent(best['level'])} ES over {span(fit)}"
    if best["es_change_money"] >= 0:
        return f"Closing no single position would lower {measure}."
    return (
        f"Closing {best['position']} would lower {measure} the most: by "
        f"{amount(fit, -best['es_change_money'])}, to {amount(fit, best['es_money'])}."
    )


@view(
    "what-if",
    "With each position closed",
    sentence=_describe_what_if,
    note="Each position is closed alone, into cash that has no risk. The changes do not add up.",
)
def what_if(fit: Fit) -> pd.DataFrame:
    labels = {"value": "Value", "var_money": "VaR after", "var_change_money": "VaR change"}
    labels |= {"es_money": "ES after", "es_change_money": "ES change"}
    labels["es_change_error_money"] = "Its error"
    money = {name: f"{label} {in_money(fit)}" for name, label in labels.items()}
    return relabel(
        shown.largest_first(fit.what_if, "es_change_money"), "position", "level", **money
    )


def dates_as_text(table: pd.DataFrame) -> pd.DataFrame:
    dated = table.select_dtypes("datetime").items()
    return table.assign(**{str(name): days.map(date_text) for name, days in dated})


def uncovered_crises(fit: Fit) -> list[str]:
    return [name for name in CRISES if name not in set(fit.replay["crisis"])]


def _late_start(fit: Fit) -> str:
    """A sentence to append."""
    if not (late := latest_listing(fit.book, fit.returns)):
        return ""
    return (
        f" Nothing before {date_text(late[1])} is replayed, since {late[0]} has no earlier "
        "price. To go further back, give it a longer history or leave it out."
    )


def _describe_replay(fit: Fit) -> str:
    if is_numbered(fit.returns.dates):
        return "The data have no dates, so no named crisis can be replayed."
    if fit.replay.empty:
        return f"No named crisis is covered: {listing(list(CRISES))}.{_late_start(fit)}"
    worst, missing = fit.replay.loc[fit.replay["worst_pnl"].idxmin()], uncovered_crises(fit)
    text = "Today's portfolio would have lost nothing in these crises."
    if worst["worst_pnl"] < 0:
        text = (
            f"At its lowest, on {worst['worst_date']:%Y-%m-%d} ({worst['crisis']}), today's "
            f"portfolio would have been down {amount(fit, -worst['worst_pnl'])}."
        )
    return text + (f" Not covered: {listing(missing)}.{_late_start(fit)}" if missing else "")


def _outcomes(fit: Fit) -> dict[str, str]:
    return {"pnl": f"Profit {in_money(fit)}", "return": f"Profit (% of {whole(fit)})"}


@view(
    "replay",
    "Crises replayed",
    sentence=_describe_replay,
    note="Today's values are bought at the last close before each crisis, and held to its end. "
    "A loss is negative.",
)
def replay(fit: Fit) -> pd.DataFrame:
    lowest = {"worst_date": "Lowest on", "worst_pnl": f"Lowest {in_money(fit)}"}
    return relabel(dates_as_text(fit.replay), "crisis", "start", "end", **_outcomes(fit), **lowest)


def _describe_worst(fit: Fit) -> str:
    late = latest_listing(fit.book, fit.returns)
    span = f"since {late[0]}'s prices begin, on {date_text(late[1])}" if late else "in the data"
    return f"These are the ten worst {fit.period}s {span}, for today's values."


@view("worst-periods", lambda fit: f"The ten worst {fit.period}s", sentence=_describe_worst)
def worst_periods(fit: Fit) -> pd.DataFrame:
    day = "Date" if fit.period == "day" else f"{fit.period.capitalize()} ending"
    return relabel(dates_as_text(fit.worst_days), date=day, **_outcomes(fit))


def _about_best(fit: Fit) -> str:
    if not fit.study.holdings:
        return "Weights are in percent of the portfolio's value."
    if not (value := invested(fit)):
        return (
            "Weights are in percent of an amount invested. These holdings are neutral or net "
            "short, so they have no such weights to compare or replace."
        )
    return f"Weights are in percent of the net {amount(fit, value)} in markets. Cash stays."


@view("best-weights", "Best weights", note=_about_best)
def best_weights(fit: Fit) -> pd.DataFrame:
    shares = 100 * fit.best_weights.assign(now=shares_now(fit)).set_index("asset")
    labels = {"now": "Now (%)", "weight": "Best (%)", "weight_error": "Simulation error"}
    return relabel(shown.largest_first(shares.reset_index(), "weight"), "asset", **labels)


def _about_families(fit: Fit) -> str:
    count = len(fit.assets)
    fitted, edges = fit.study.fitted_edges(count), count * (count - 1) // 2
    which = "every edge of the vine"
    if fitted < edges:
        which = f"the first {fitted:,} of the vine's {edges:,} edges"
    text = (
        f"The next {fit.period}'s risk, whatever the horizon, in percent of {whole(fit)}, with one "
        f"family on {which}."
    )
    if fit.study.copula == "moving":
        text += " Each such vine takes the place of your forecast's moving copula."
    return text


@view("risk-by-family", "Risk by copula family", note=_about_families, waiting="Fitting six vines")
def by_family(fit: Fit) -> pd.DataFrame:
    table = fit.by_family.assign(family=fit.by_family["family"].map(family_label))
    if fit.study.copula == "moving":
        table = pd.concat([fit.forecast.assign(family="Moving Student (your forecast)"), table])
    return relabel(table.sort_values("level", kind="stable"), "family", *RISK)


def race_outcomes(result: Race) -> pd.DataFrame:
    """With the models' short values, as the command's JSON has them."""
    lead = {"Study's lead (%)": result.difference, "p-value": result.p_value}
    return pd.DataFrame(
        {"Model": name, "Mean return (%)": x.mean(), "Std dev (%)": x.std()}
        | {"Realised ES 95% (%)": tail_risk(x, [0.95]).es[0]}
        | (lead if name != "study" else {})
        for name, x in result.returns.items()
    )


@view("race", "Portfolios out of sample", note=RACE_NOTE)
def race(result: Race) -> pd.DataFrame:
    table = race_outcomes(result).rename(columns={"Study's lead (%)": "Your model's lead (%)"})
    return table.assign(Model=table["Model"].map(model_name))
