"""Which rows a figure rests on."""

from tailrisk_core import Fit
from tailrisk_core.returns.aligned import Returns


def _rows(returns: Returns) -> str:
    return f"{len(returns):,} returns from {returns.dates[0]} to {returns.dates[-1]}"


def is_tested(fit: Fit) -> bool:
    """Whether the forecast rests on the backtest's last window."""
    return len(fit.basis) < len(fit.returns)


def describe_basis(fit: Fit) -> str:
    if is_tested(fit):
        since = ", and follows volatility since" * bool(fit.basis.dates[-1] < fit.returns.dates[-1])
        return (
            f"The forecast rests on the {_rows(fit.basis)}{since}. It is the backtest's last row, "
            "within simulation error."
        )
    if fit.study.basis == "window":
        return f"The forecast rests on all {_rows(fit.basis)}, as no backtest is possible."
    return (
        f"The forecast rests on all {_rows(fit.basis)}. A backtest fits a moving window, so its "
        "last row differs."
    )


def describe_all_rows(fit: Fit) -> str:
    """For what describes every row, where the forecast does not."""
    return (
        f"The fits here describe all {len(fit.returns):,} returns. VaR and ES come from the same "
        f"model fitted to the {_rows(fit.basis)}."
    ) * is_tested(fit)


def describe_vines_rows(fit: Fit) -> str:
    """Where the vine that forecasts is not the one that is drawn."""
    window, days = fit.study.vine_window, fit.view().uniforms.shape[1]
    if window and window < days and window <= len(fit.basis):
        return (
            f"The fits here describe all {days:,} {fit.period}s that the markets share. The vine "
            f"behind VaR and ES is chosen on the latest {window:,} at most, so it may differ."
        )
    return describe_all_rows(fit)
