"""Which of a study's two models a view shows, and which rows that rests on."""

from tailrisk_core import Study
from tailrisk_core.analysis import FittedModel, Tomorrow
from tailrisk_core.returns import Returns
from tailrisk_data import date_text
from tailrisk_ui.view import in_period


def _rows(returns: Returns) -> str:
    first, last = map(date_text, returns.dates[[0, -1]])
    return f"{len(returns):,} returns from {first} to {last}"


def describe_copula(study: Study, period: str) -> str:
    if study.copula == "moving":
        return (
            "The vine describes history alone. The forecast uses the moving copula: Student's, "
            f"with correlations that follow recent {period}s and volatility."
        )
    kind = "a time-varying vine" if study.dynamic else "a vine"
    return f"The forecast uses {kind}, chosen by the same settings as history's."


def the_next(period: str) -> str:
    return in_period("{tomorrow}", period)


def describe_basis(model: Tomorrow) -> str:
    rows, returns = model.rows, model.returns
    if len(rows) < len(returns):
        since = ", and follows volatility since" if rows.dates[-1] < returns.dates[-1] else ""
        return (
            f"The forecast rests on the {_rows(rows)}{since}. It is the backtest's last row, "
            "within simulation error."
        )
    if model.study.basis == "window":
        return f"The forecast rests on all {_rows(rows)}, as no backtest is possible."
    return (
        f"The forecast rests on all {_rows(rows)}. A backtest fits a moving window, so its "
        "last row differs."
    )


def describe_model(model: FittedModel) -> str:
    if isinstance(model, Tomorrow):
        text = f"This is the forecast, behind every VaR and ES. It rests on {_rows(model.rows)}"
        if model.study.copula == "moving":
            return f"{text}, and its correlations follow the latest {model.period}s and volatility."
        if (days := model.study.vine_window) and days == model.uniforms.shape[1]:
            text += f", and its vine on the latest {days:,} that all markets share"
        return f"{text}."
    forecast = Tomorrow(model.study, model.returns)
    text = f"This is history, fitted to all {len(model.returns):,} returns."
    if forecast.is_history:
        return f"{text} The forecast is the same fit."
    return f"{text} VaR, ES and CoVaR come from the forecast, which is another fit."
