"""Numbers that stand for something else: a missing value, or CRSP's average of bid and ask."""

from collections import Counter

import numpy as np

from tailrisk_data.reading.account import Account, some
from tailrisk_data.reading.columns.series import Found
from tailrisk_engine.numerics import Array

_NINES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.99, -99999, -999999)
_CRSP_RETURNS = (-44, -55, -66, -77, -88)


def _stand_for_missing(values: Array) -> Array:
    """A code counts only where it lies far below every true value."""
    nines, crsp = np.isin(values, _NINES), np.isin(values, _CRSP_RETURNS)
    rest = values[~nines & ~crsp & ~np.isnan(values)]
    lowest = rest.min(initial=0)
    fractions = lowest >= -1 and (lowest < 0 or rest.max(initial=0) < 1)
    return np.asarray((nines & (values < lowest / 0.9)) | (crsp & fractions))


def _sign_is_a_flag(values: Array) -> bool:
    """Whether the sign flips while the size goes on as it was. A true price falls through zero."""
    values = values[np.abs(values) > 0]
    flips = np.flatnonzero(np.diff(np.sign(values)))
    if (values < 0).sum() < 3 or len(flips) < 2:
        return False
    sizes = np.abs(values).clip(1e-100, 1e100)
    steps = np.abs(np.diff(sizes))
    smooth = np.quantile(steps[flips] / sizes[flips], 0.75) < 0.15
    return bool(smooth and 0 < 8 * steps.mean() < np.median(sizes[flips]))


def decoded(found: Found, may_be_prices: bool, crsp_prices: bool, account: Account) -> Found:
    """The same series, with each code replaced by its meaning."""
    codes: Counter[float] = Counter()
    averages, gapped, quoted, plain = 0, [], [], []
    for name, days, rows in found:
        if (rows[:, 0] <= 0).any():
            rows = rows.copy()
            values = rows[:, 0]
            signed = may_be_prices and (crsp_prices or _sign_is_a_flag(values[days.argsort()]))
            if signed and (negative := (values < 0) & (values != -99.99)).any():
                values[negative] *= -1
                averages += int(negative.sum())
                quoted.append(name)
            if (missing := _stand_for_missing(values) | (signed & (values == 0))).any():
                codes.update(values[missing].tolist())
                values[missing] = np.nan
                gapped.append(name)
        plain.append((name, days, rows))
    if codes:
        account.warnings.append(
            f"{some([f'{code:g}' for code in codes])} was read as a code for no value, and left "
            f"out of {some(gapped)} ({codes.total():,} in all)"
        )
    if averages:
        account.warnings.append(
            f"the minus sign was dropped from prices of {some(quoted)} ({averages:,} in all), as "
            "CRSP's mark for an average of bid and ask on a day without a trade"
        )
    return plain
