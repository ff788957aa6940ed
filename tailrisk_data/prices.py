"""What this package gives a study: its closes, and all that is known of them."""

from dataclasses import dataclass, field

import pandas as pd

from tailrisk_engine import Notice


@dataclass(frozen=True, eq=False)
class Prices:
    """From the study's start to its end, before alignment. Each mapping is by a series' name."""

    closes: pd.DataFrame  # adjusted where a source adjusts; the assets, and then the rates
    rates: tuple[str, ...] = ()  # of each foreign currency, in the base currency
    currencies: dict[str, str] = field(default_factory=dict)  # where known
    changes: tuple[str, ...] = ()  # the markets and signals that are levels, such as yields
    # `high` and `low`, scaled as the closes are. These and the next may cover other dates too.
    ranges: dict[str, pd.DataFrame] = field(default_factory=dict)
    unadjusted: dict[str, pd.Series] = field(default_factory=dict)  # closes, as they were quoted
    signals: dict[str, pd.Series] = field(default_factory=dict)  # each on its own dates
    notices: tuple[Notice, ...] = ()

    @property
    def assets(self) -> tuple[str, ...]:
        return tuple(name for name in self.closes if name not in self.rates)
