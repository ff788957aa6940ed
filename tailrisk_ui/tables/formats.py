import numpy as np
import pandas as pd

from tailrisk_ui.words.units import percent


def number_format(column: pd.Series) -> str:
    """A printf format with about four figures in the column's largest value."""
    sizes = column.abs()
    largest = sizes[np.isfinite(sizes)].max()
    return "%.1f" if largest >= 100 else "%.2f" if largest >= 10 else "%.3f"


def relabel(table: pd.DataFrame, labels: dict[str, str]) -> pd.DataFrame:
    chosen = table[list(labels)].rename(columns=labels)
    return chosen.assign(Level=chosen["Level"].map(percent)) if "Level" in chosen else chosen
