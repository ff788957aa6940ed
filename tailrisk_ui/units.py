from typing import TYPE_CHECKING

from tailrisk_engine import duration

if TYPE_CHECKING:
    import pandas as pd

    from tailrisk_core.returns import Returns

OWN_UNIT = "own unit"


def unit_of(returns: "Returns", name: str) -> str:
    return OWN_UNIT if name in returns.changes else "%"


def move_label(changes: bool) -> str:
    return f"Change ({OWN_UNIT})" if changes else "Log return (%)"


def sized(move: float, returns: "Returns", name: str) -> str:
    """A yield's change may be in points or in basis points, so it keeps three figures."""
    if name not in returns.changes:
        return f"{move:.2f}%"
    return f"{move:.3g}" if abs(move) < 100 else f"{move:,.0f}"


def in_own_units(table: "pd.DataFrame", returns: "Returns") -> "pd.DataFrame":
    """The headings of a table with a row for each market, if some are not in percent."""
    if not returns.changes:
        return table
    unit = OWN_UNIT if returns.changes == returns.names else f"% or {OWN_UNIT}"
    return table.rename(columns=lambda label: label.replace("(%)", f"({unit})"))


def describe_units(returns: "Returns") -> str:
    """A sentence to append."""
    if not returns.changes:
        return ""
    names = listing(list(returns.changes))
    return f" Figures for {names} are changes in the series' own unit, and a loss is a fall."


def percent(share: float) -> str:
    return f"{share * 100:.6g}%"


def listing(names: list[str]) -> str:
    return " and ".join(names) if len(names) < 3 else f"{', '.join(names[:-1])} and {names[-1]}"


def rough_time(seconds: float) -> str:
    return duration(max(round(seconds), 1))


def progress_text(done: int, total: int, unit: str, seconds_left: float | None) -> str:
    text = f"{done:,} of {total:,} {unit}"
    if done == total:
        return text
    if seconds_left is None:
        return f"{text}, working out the time left"
    return f"{text}, about {rough_time(seconds_left)} left"
