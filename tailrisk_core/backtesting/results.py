"""A backtest's results as tables."""

from functools import cached_property

import numpy as np
import pandas as pd

from tailrisk_core.evaluation.league import league_rows
from tailrisk_core.evaluation.record import Record
from tailrisk_core.evaluation.verdicts import all_tests


class Backtest(Record):
    """The last row of each forecast is for the day after the data, and enters no test."""

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        return self.forecasts_for(0)

    @cached_property
    def asset_forecasts(self) -> pd.DataFrame:
        tables = [self.forecasts_for(i).assign(asset=name) for i, name in enumerate(self.assets, 1)]
        return pd.concat(tables, ignore_index=True)

    def forecasts_for(self, target: int) -> pd.DataFrame:
        realised, tables = self.realised[:, target], []
        for model, track in self.tracks.items():
            for i, level in enumerate(self.study.levels):
                var = track.var[:, target, i]
                breach = pd.array((realised < -var).astype(int), dtype="Int8")
                breach[np.isnan(realised) | self.idle[:, target]] = pd.NA
                columns = {"date": self.dates, "model": model, "level": level, "return": realised}
                columns |= {"var": var, "es": track.es[:, target, i]}
                columns |= {"breach": breach, "flag": track.flag}
                if target == 0:
                    columns |= {
                        "pnl": self.pnl,
                        "var_money": track.exact_var[:, i] * self.value / 100,
                    }
                    columns |= {"es_money": track.exact_es[:, i] * self.value / 100}
                tables.append(pd.DataFrame(columns))
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def covar(self) -> pd.DataFrame:
        """CoVaR beyond the source's VaR, for each ordered pair and day."""
        pairs = np.array(self.pairs, dtype=int).reshape(-1, 2)
        pair, level, day = np.indices(
            (len(pairs), len(self.study.levels), len(self.dates))
        ).reshape(3, -1)
        source, target = pairs[pair].T
        names = pd.array(self.assets, dtype="str")
        tables = [
            pd.DataFrame(
                {
                    "date": self.dates[day],
                    "model": model,
                    "source": names[source],
                    "target": names[target],
                    "level": np.array(self.study.levels)[level],
                    "source_return": self.realised[day, 1 + source],
                    "source_var": track.source_var[day, source, level],
                    "target_return": self.realised[day, 1 + target],
                    "covar": track.covar[day, source, target, level],
                }
            )
            for model, track in self.tracks.items()
        ]
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def tests(self) -> pd.DataFrame:
        return pd.DataFrame(list(all_tests(self)))

    def league(self, target: int = 0) -> pd.DataFrame:
        """Mean losses, best FZ0 first. Diebold–Mariano is positive where the study does better."""
        tables = [self.league_at(target, i) for i in range(len(self.study.levels))]
        return pd.concat(tables).sort_values(["level", "fz0_loss"], ignore_index=True)

    @cached_property
    def _leagues(self) -> dict[tuple[int, int], pd.DataFrame]:
        return {}

    def league_at(self, target: int, level: int) -> pd.DataFrame:
        """Indexed by the model's position. It is kept, since several views share it."""
        if (target, level) not in self._leagues:
            table = pd.DataFrame(league_rows(self, target, level))
            self._leagues[target, level] = table.sort_values("fz0_loss", kind="stable")
        return self._leagues[target, level]
