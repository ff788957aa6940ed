from math import inf

import numpy as np
import pandas as pd

from tailrisk_core import Fit
from tailrisk_data import date_text, table_in_rows
from tailrisk_ui import shown
from tailrisk_ui.formats import RISK, percent_of, relabel
from tailrisk_ui.portfolio.words import amount, in_money, span
from tailrisk_ui.spillover.tables import other_estimates
from tailrisk_ui.stress import words
from tailrisk_ui.stress.scenario import Stress
from tailrisk_ui.units import describe_units, in_own_units, listing, percent, sized, unit_of
from tailrisk_ui.view import in_period, view

_GAIN = "A negative loss is a gain."
_FEWEST_DAYS, _NAMED = 10, 4
MODEL_GAIN, REAL_GAIN = "Gain by the model (%)", "Mean real gain (%)"


def _shorter(stress: Stress) -> str:
    """A sentence to append, if the model's answer runs on after the stress."""
    days, period = stress.scenario.days, stress.period
    if stress.refusal or stress.test.days == days:
        return ""
    return (
        f" The model's figures are over {words.periods(stress.test.days, period)}, and the others "
        f"over the {words.periods(days, period)} of the stress."
    )


@view(
    "stress-answers",
    "Loss under stress",
    note=lambda stress: (
        f"The model's range and the beta's hold nine outcomes in ten. That of the real "
        f"{words.spells(stress)} runs from their best to their worst. {_GAIN}{_shorter(stress)}"
    ),
)
def answers(stress: Stress) -> pd.DataFrame:
    found = {} if stress.refusal else {"Model": words.by_model(stress)}
    found["Beta"] = words.by_beta(stress)
    found[f"Similar {stress.period}s"] = words.on_similar_days(stress)
    labels = [f"{x} {in_money(stress.fit)}" for x in ("Mean loss", "From,", "To,")]
    return pd.DataFrame([(x, *y) for x, y in found.items()], columns=["Answer", *labels])


def position_losses(stress: Stress) -> pd.DataFrame:
    """Of all that is held: its `value`, and its loss by the `beta` and by the `model`, if any."""
    book = stress.fit.book
    table = pd.DataFrame({"position": book.names, "value": np.array(book.weights) * book.value})
    if not stress.refusal:
        table["model"] = -stress.test.position_profits
    table["beta"] = -stress.shock.beta_profits
    return shown.largest_first(table[table["value"] != 0], "beta" if stress.refusal else "model")


@view(
    "stress-positions",
    "Stress by position",
    note=lambda stress: f"Each column adds up to the whole book's. {_GAIN}{_shorter(stress)}",
)
def positions(stress: Stress) -> pd.DataFrame:
    table, money = position_losses(stress), in_money(stress.fit)
    labels = {"value": "Value", "model": "Model's loss", "beta": "Beta's loss"}
    return relabel(
        table, "position", **{k: f"{x} {money}" for k, x in labels.items() if k in table}
    )


def _explain_markets(stress: Stress, _: float) -> str:
    days, period = stress.scenario.days, stress.period
    total, units = words.periods(stress.test.days, period), percent_of(stress.fit)
    if stress.test.days > days:
        first = f"{days} {period}s" if days > 1 else period
        return f"The stress is in the first {first}. Figures are summed over {total}.{units}"
    text = f"Figures are for {total}, from scenarios given the stress.{units}"
    return text + other_estimates(stress.fit.study) if days == 1 else text


@view("stress", "Stress", note=_explain_markets)
def by_market(stress: Stress, level: float) -> pd.DataFrame:
    returns, table = stress.fit.returns, stress.test.table
    rows = table[table["level"] == level]
    if shown.too_many(returns.names):  # the portfolio, and then the markets by their stressed VaR
        worst = rows[rows["stressed"]].set_index("target")["var"]
        worst.iloc[0] = inf
        rows = rows.sort_values("target", key=lambda x: -x.map(worst), kind="stable")
    rows = rows.assign(case=rows["stressed"].map({False: "Unstressed", True: "Stressed"}))
    labels = {"mean": f"Mean {'move' if returns.changes else 'return'} (%)"}
    labels |= {"mean_error": "Mean error", "beta_mean": "By a beta (%)"}
    table = relabel(rows, "target", "case", *labels, *RISK, target="Of", **labels)
    return in_own_units(table, returns)


def describe_markets(stress: Stress, level: float) -> str:
    table = stress.test.table
    usual, stressed = table[table["level"] == level][:2].to_dict("records")
    return (
        f"Under the stress, the portfolio's {percent(level)} VaR over "
        f"{words.periods(stress.test.days, stress.period)} goes from {usual['var']:.2f}% to "
        f"{stressed['var']:.2f}%."
    )


@view(
    "similar-days",
    lambda stress: f"Similar {stress.period}s",
    note=lambda stress: (
        f"The {words.spells(stress)} nearest to the stress come first, each dated by its end. "
        f"Today's book is revalued on them, at the volatility of their own time. {_GAIN}"
    ),
)
def similar_days(stress: Stress) -> pd.DataFrame:
    days, returns = stress.shock.similar_days, stress.shock.returns
    table = {"Date": days["date"]}
    for name in (x.market for x in stress.scenario.moves):
        table[f"Move of {name} ({unit_of(returns, name)})"] = days[f"move_{name}"]
    table |= {f"Loss {in_money(stress.fit)}": -days["pnl"], "Book's return (%)": days["return"]}
    return with_plain_dates(pd.DataFrame(table))


def with_plain_dates(table: pd.DataFrame) -> pd.DataFrame:
    """Else a page would give each its time of day."""
    table = table_in_rows(table)
    return table.assign(Date=table["Date"].map(date_text)) if "Date" in table else table


def crash_text(fit: Fit, market: str, threshold: float) -> str:
    verb = "rose" if threshold > 0 else "fell"
    return f"{market} {verb} by more than {words.size_text(fit, market, abs(threshold))}"


def protection_rows(stress: Stress) -> pd.DataFrame:
    """Each position's gain in percent of its own size, the best first."""
    losses, real = position_losses(stress), stress.shock.on_crash_days
    real = real.loc[losses.index]
    table = pd.DataFrame({"Position": losses["position"]})
    in_fact = (real["days"] >= _FEWEST_DAYS) & (real["mean"] > 0) & (real["gained"] > 0.5)
    if stress.refusal:
        verdicts = np.where(in_fact, "In the past", "No")
    else:
        table[MODEL_GAIN] = -100 * losses["model"] / losses["value"].abs()
        by_model = table[MODEL_GAIN].round(3) > 0  # as it is shown
        cases = {
            "Yes": by_model & in_fact,
            "By the model only": by_model,
            "In the past only": in_fact,
        }
        verdicts = np.select(list(cases.values()), list(cases), "No")
    table[REAL_GAIN] = real["mean"]
    table[f"Gained on (% of {stress.period}s)"] = 100 * real["gained"]
    table[f"Real {stress.period}s"] = real["days"]
    table["Protects"] = np.where(real["days"] == 0, "Did not move", verdicts)
    return table.sort_values(REAL_GAIN, ascending=False, kind="stable")


def _some(names: list[str]) -> str:
    if len(names) > _NAMED + 1:
        names = [*names[:_NAMED], f"{len(names) - _NAMED} more"]
    return listing(names)


def describe_protection(stress: Stress) -> str:
    shock, table = stress.shock, protection_rows(stress)
    crash = crash_text(stress.fit, stress.scenario.moves[0].market, shock.crash_threshold)
    days = f"the {len(shock.crash_rows):,} real {stress.period}s when {crash}"
    names = {k: _some(list(x["Position"])) for k, x in table.groupby("Protects")}
    if stress.refusal:
        return f"On {days}, {names.get('In the past', 'no position')} mostly gained."
    text = f"No position gains both under this stress and on {days}."
    if "Yes" in names:
        text = f"Gaining both under this stress and on {days}: {names['Yes']}."
    for verdict in ("By the model only", "In the past only"):
        if verdict in names:
            text += f" {verdict}: {names[verdict]}."
    return text


@view(
    "protection",
    "What protects",
    note=lambda stress: in_period(
        "Gains are in percent of each position's own size, as it is held, long or short. The real "
        "{days} are single ones of the first shocked market, whatever the size of the stress, so "
        "compare signs and not sizes. A position protected in the past if it gained on average "
        f"and on most of them, and there were {_FEWEST_DAYS} or more.",
        stress.period,
    ),
)
def protection(stress: Stress) -> pd.DataFrame:
    return protection_rows(stress)


def usual_loss(fit: Fit) -> float:
    """The VaR at the highest level, as a round sum."""
    return max(float(f"{fit.portfolio['var_money'].iloc[-1]:.2g}"), 1.0)


def describe_reverse(fit: Fit, loss: float, rows: pd.DataFrame) -> str:
    top, chance = rows.loc[rows["loss_money"].idxmax()], rows["chance"].iloc[0]
    often = f"{chance:.0%}" if chance > 0.1 else f"about 1 in {float(f'{1 / chance:.2g}'):,.0f}"
    if chance < 1e-6:
        often = "under 1 in a million"
    if chance * (fitted := len(fit.tomorrow.rows)) < 1:
        often += f": an extrapolation from {fitted:,} {fit.period}s, which may be far off"
    size = sized(abs(top["mean"]), fit.returns, top["asset"])
    return (
        f"At today's volatility, the chance of losing {amount(fit, loss)} or more over "
        f"{span(fit)} is {often}. When the "
        f"book loses about that, the largest part is {top['asset']}'s, "
        f"{amount(fit, top['loss_money'])}: it {'rises' if top['mean'] > 0 else 'falls'} by {size} "
        "on average."
    )


@view(
    "reverse-stress",
    "Reverse stress",
    note=lambda fit, _: (
        "From the forecast's scenarios that lose within 5% of the sum; no shock is set. Each range "
        f"holds eight of ten. {_GAIN}{describe_units(fit.returns)}"
    ),
)
def reverse(fit: Fit, rows: pd.DataFrame) -> pd.DataFrame:
    labels = {"mean": "Mean move (%)", "low": "From (%)", "high": "To (%)"}
    labels["loss_money"] = f"Part of the loss {in_money(fit)}"
    table = relabel(shown.largest_first(rows, "loss_money"), "asset", **labels)
    return in_own_units(table, fit.returns)
