"""How a stress and its answers are spoken of."""

from collections.abc import Iterator
from math import expm1
from typing import NamedTuple

import numpy as np

from tailrisk_core import Fit
from tailrisk_core.analysis import RANGE
from tailrisk_ui.portfolio.words import amount, whole
from tailrisk_ui.stress.scenario import Move, Scenario, Stress, is_level
from tailrisk_ui.units import listing

_MUCH_SMALLER = 0.75  # of the shock


class Loss(NamedTuple):
    """In money. A negative one is a gain."""

    mean: float
    low: float
    high: float


def by_model(stress: Stress) -> Loss:
    losses = -stress.test.money
    return Loss(float(losses.mean()), *np.quantile(losses, RANGE).tolist())


def by_beta(stress: Stress) -> Loss:
    beta = stress.shock.beta_money
    return Loss(-beta.mean, *np.quantile(-beta.scenarios, RANGE).tolist())


def on_similar_days(stress: Stress) -> Loss:
    losses = -stress.shock.similar_days["pnl"]
    return Loss(losses.mean(), losses.min(), losses.max())


def periods(count: int, period: str) -> str:
    return f"{count} {period}s" if count > 1 else f"one {period}"


def spells(stress: Stress) -> str:
    """What the real precedents are."""
    days = stress.scenario.days
    return f"{days}-{stress.period} spells" if days > 1 else f"{stress.period}s"


def size_text(fit: Fit, name: str, size: float) -> str:
    return f"{float(f'{size:.3g}'):g}{'' if is_level(fit, name) else '%'}"


def move_text(fit: Fit, move: Move) -> str:
    verb = f"{move.market} {'rises' if move.rises else 'falls'}"
    if move.to_quantile:
        return f"{verb} to its {'best' if move.rises else 'worst'} {move.size:g}%"
    return f"{verb} by {move.size:g}{'' if is_level(fit, move.market) else '%'}"


def scenario_text(fit: Fit, scenario: Scenario) -> str:
    text = listing([move_text(fit, x) for x in scenario.moves])
    return f"{text} over {periods(scenario.days, fit.period)}" if scenario.days > 1 else text


def _moves(stress: Stress) -> Iterator[tuple[Move, float]]:
    """Each with the return that it comes to."""
    return zip(stress.scenario.moves, stress.shock.moves.values(), strict=True)


def _condition(stress: Stress) -> str:
    fit, texts = stress.fit, []
    for move, size in _moves(stress):
        text = move_text(fit, move)
        if move.to_quantile:
            sign = "+" if size > 0 else "−"
            text += f" of {fit.period}s ({sign}{size_text(fit, move.market, abs(size))})"
        texts.append(text)
    if stress.scenario.days > 1:
        return f"If {listing(texts)}, evenly over {periods(stress.scenario.days, fit.period)}"
    return f"If {listing(texts)} in the {'first' if stress.test.days > 1 else 'next'} {fit.period}"


def loss_text(fit: Fit, loss: float) -> str:
    return f"a {'gain' if round(loss) < 0 else 'loss'} of {amount(fit, abs(loss))}"


def _range_text(fit: Fit, loss: Loss) -> str:
    if round(loss.low) == round(loss.high):
        return "Every position that can move is set by the stress, so there is no range."
    if loss.low * loss.high > 0:
        low, high = (amount(fit, x) for x in sorted(map(abs, (loss.low, loss.high))))
        return f"Nine times in ten, it lies between {low} and {high}."
    ends = f"{loss_text(fit, loss.low)} and {loss_text(fit, loss.high)}"
    return f"Nine times in ten, the outcome lies between {ends}."


def describe(stress: Stress) -> str:
    fit = stress.fit
    if stress.refusal:
        return f"{_condition(stress)}, the model has no answer. {describe_rivals(stress)}"
    loss, over = by_model(stress), ""
    if stress.test.days > stress.scenario.days:
        over = f" over {periods(stress.test.days, fit.period)}"
    share = f"{abs(loss.mean) / fit.book.value:.2%} of {whole(fit)}"
    return (
        f"{_condition(stress)}, the model expects {loss_text(fit, loss.mean)}{over}, or {share}. "
        f"{_range_text(fit, loss)}"
    )


def describe_rivals(stress: Stress) -> str:
    fit, count = stress.fit, len(stress.shock.similar_days)
    return (
        f"A beta gives {loss_text(fit, by_beta(stress).mean)}, and the {count} real "
        f"{spells(stress)} most like it {loss_text(fit, on_similar_days(stress).mean)} on average."
    )


def describe_mildness(stress: Stress) -> str:
    """Empty, unless the similar days fall well short of the stress."""
    fit, days, short = stress.fit, stress.shock.similar_days, []
    for move, size in _moves(stress):
        real = float(days[f"move_{move.market}"].mean())
        if size and real / size < _MUCH_SMALLER:
            sizes = [size_text(fit, move.market, abs(x)) for x in (real, size)]
            verb = "rose" if real > 0 else "fell"
            asked = f"a {'rise' if size > 0 else 'fall'} of {sizes[1]}"
            short.append(f"{move.market} {verb} by {sizes[0]}, against {asked} here")
    if not short:
        return ""
    return f"The similar {spells(stress)} had much smaller moves: on average {'; '.join(short)}."


def describe_log_returns(stress: Stress) -> str:
    """By the stress's own largest move."""
    priced = [(x.market, y) for x, y in _moves(stress) if y and not is_level(stress.fit, x.market)]
    if not priced:
        return ""
    name, size = max(priced, key=lambda x: abs(x[1]))
    change = abs(100 * expm1(min(size, 5000) / 100))
    effect = f"adds {change:.3g}% to" if size > 0 else f"takes {change:.3g}% off"
    return (
        f"Moves are log returns: a {'rise' if size > 0 else 'fall'} of {abs(size):,.4g}% {effect} "
        f"the price of {name}."
    )


def describe_left_out(stress: Stress) -> str:
    if not stress.left_out:
        return ""
    text = (
        f"The stress names {listing(stress.left_out)}, which this study does not have. It can "
        "move its markets, the rates of its currencies in the base, and its signals"
        f"{'' if stress.fit.study.signals else ', but these settings use none'}."
    )
    if len(stress.left_out) == len(stress.fit.study.stress):
        return f"{text} A usual stress is shown instead."
    return f"{text} The rest of it is shown."


def _card(fit: Fit, label: str, loss: float, about: str) -> tuple[str, str, str]:
    return f"{label} {'gain' if round(loss) < 0 else 'loss'}", amount(fit, abs(loss)), about


def cards(stress: Stress) -> Iterator[tuple[str, str, str]]:
    fit = stress.fit
    if stress.refusal:
        yield "Model", "No answer", stress.refusal
    else:
        loss = by_model(stress)
        yield _card(fit, "Model: expected", loss.mean, "The mean of scenarios given the stress.")
        kind, other, low, high = "Loss", "gain", loss.low, loss.high
        if round(loss.mean) < 0:
            kind, other, low, high = "Gain", "loss", -loss.high, -loss.low
        about = f"One outcome in twenty lies beyond each end. Below zero, it is a {other}."
        yield f"{kind}, 9 times in 10", f"{round(low):,} to {round(high):,}", about
    about = "The book's recent beta on the shocked markets, times their moves."
    yield _card(fit, "By a beta:", by_beta(stress).mean, about)
    about = f"Today's book, revalued on the real {spells(stress)} nearest to the stress."
    yield _card(fit, f"Similar {fit.period}s: mean", on_similar_days(stress).mean, about)
