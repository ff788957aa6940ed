"""Tailrisk's public API is what this module exports. Everything else is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tailrisk_core.backtesting.allocation_job import compare_portfolios as compare_portfolios
    from tailrisk_core.backtesting.plan import backtest as backtest
    from tailrisk_core.backtesting.results import Backtest as Backtest
    from tailrisk_core.bundle import open_bundle as open_bundle, save_bundle as save_bundle
    from tailrisk_core.returns.given import load_prices as load_prices
    from tailrisk_core.risk.analysis import Fit as Fit, fit as fit
    from tailrisk_core.study import Study as Study
    from tailrisk_engine.errors import TailriskError as TailriskError

# Imported on first use, so that a worker or `--help` loads only what it needs.
_HOMES = {
    "Backtest": "backtesting.results",
    "Fit": "risk.analysis",
    "Study": "study",
    "TailriskError": "returns.given",
    "backtest": "backtesting.plan",
    "compare_portfolios": "backtesting.allocation_job",
    "fit": "risk.analysis",
    "load_prices": "returns.given",
    "open_bundle": "bundle",
    "save_bundle": "bundle",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
