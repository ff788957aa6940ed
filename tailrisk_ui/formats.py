"""Numbers and column names, for people to read."""

import re
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from tailrisk_ui.units import percent

if TYPE_CHECKING:
    from tailrisk_core import Fit

RISK = ("level", "var", "var_error", "es", "es_error")
_LABELS = {
    "asset": "Market",
    "var": "VaR (%)",
    "var_error": "VaR error",
    "es": "ES (%)",
    "es_error": "ES error",
    "mes": "Marginal ES (%)",
    "mes_error": "Marginal ES error",
    "covar": "CoVaR (%)",
    "delta_covar": "ΔCoVaR from VaR",
}


def base_currency(fit: "Fit") -> str:
    return fit.returns.quotes.base if fit.returns.quotes else ""


def percent_of(fit: "Fit") -> str:
    """A sentence to append, if there are holdings."""
    if not fit.study.holdings:
        return ""
    value = f"{fit.book.value:,.0f} {base_currency(fit)}".strip()
    return f" The portfolio's figures are in percent of its gross value, {value}."


def number_format(column: pd.Series) -> str:
    """A printf format with about four figures in the column's largest value."""
    sizes = column.abs()
    largest = sizes[np.isfinite(sizes)].max()
    if re.search(r"money|\b[Ii]n [A-Z]{3}$", str(column.name)):
        return "%.0f"
    return "%.1f" if largest >= 100 else "%.2f" if largest >= 10 else "%.3f"


def without_minus_zero(table: pd.DataFrame) -> pd.DataFrame:
    """A value that would be shown as -0.000 becomes 0."""

    def cleaned(column: pd.Series) -> pd.Series:
        if not pd.api.types.is_float_dtype(column):
            return column
        return column.mask(column.round(int(number_format(column)[2])) == 0, 0.0)

    return table if table.empty else pd.concat([cleaned(x) for _, x in table.items()], axis=1)


def as_shown(table: pd.DataFrame, thousands: str = "") -> pd.DataFrame:
    """Every cell as text, rounded for reading. `thousands` is a mark for sums of money."""

    def texts(column: pd.Series) -> pd.Series:
        pattern = number_format(column) if pd.api.types.is_float_dtype(column) else "%s"
        spec = f"{thousands}.0f" if pattern == "%.0f" else pattern[1:]
        cells = column.astype(object)
        return cells.map(lambda x: "" if pd.isna(x) else str(x) if spec == "s" else format(x, spec))

    return without_minus_zero(table).apply(texts)


def relabel(table: pd.DataFrame, *columns: str, **own: str) -> pd.DataFrame:
    """These columns under their usual labels, and then those that are given their own."""
    labels = {name: _LABELS.get(name, name.capitalize()) for name in columns} | own
    chosen = table[list(labels)].rename(columns=labels)
    return chosen.assign(Level=chosen["Level"].map(percent)) if "Level" in chosen else chosen
