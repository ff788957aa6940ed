"""A backtest's results as tables."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailrisk_core.evaluation.league import league_rows
from tailrisk_core.evaluation.record import Record
from tailrisk_core.evaluation.verdicts import all_tests

_PART_ROWS = 50_000  # a long table is made and written in parts of about this many


def _texts(words: Iterable[str]) -> Any:
    return pd.array(list(words), dtype="str")


class Backtest(Record):
    """The last row of each forecast is for the day after the data, and enters no test."""

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        return self.forecasts_for(0)

    @cached_property
    def asset_forecasts(self) -> pd.DataFrame:
        return pd.concat(self.asset_parts(), ignore_index=True)

    def asset_parts(self) -> Iterator[pd.DataFrame]:
        step = max(_PART_ROWS // (len(self.tracks) * len(self.study.levels) * len(self.dates)), 1)
        for first in range(1, len(self.targets), step):
            yield self.forecasts_for(*range(len(self.targets))[first : first + step])

    def forecasts_for(self, *targets: int) -> pd.DataFrame:
        """Of the portfolio, which is 0, or of some markets."""
        tracks, levels = self.tracks.values(), np.array(self.study.levels)
        shape = len(targets), len(tracks), len(levels), len(self.dates)
        which, model, level, day = np.indices(shape).reshape(4, -1)
        target = np.array(targets)[which]
        var, es = (
            np.array([getattr(x, name)[:, targets] for x in tracks])[model, day, which, level]
            for name in ("var", "es")
        )
        realised = self.realised[day, target]
        untested = np.isnan(realised) | self.idle[day, target]
        columns = {"date": self.dates[day], "model": _texts(self.tracks)[model]}
        columns |= {"level": levels[level], "return": realised, "var": var, "es": es}
        columns["breach"] = pd.arrays.IntegerArray((realised < -var).astype(np.int8), untested)
        flags = _texts(flag for x in tracks for flag in x.flag.tolist())
        columns["flag"] = flags[model * len(self.dates) + day]
        if targets != (0,):
            return pd.DataFrame(columns | {"asset": _texts(self.targets)[target]})
        exact = np.array([(x.exact_var, x.exact_es) for x in tracks])[model, :, day, level]
        var_money, es_money = exact.T * self.value / 100
        pnl = np.broadcast_to(self.pnl, len(self.dates))[day]
        return pd.DataFrame(columns | {"pnl": pnl, "var_money": var_money, "es_money": es_money})

    @cached_property
    def covar(self) -> pd.DataFrame:
        """CoVaR beyond the source's VaR, for each ordered pair and day."""
        return pd.concat(self.covar_parts(), ignore_index=True)

    def covar_parts(self) -> Iterator[pd.DataFrame]:
        """Without pairs there are still parts, which name the columns."""
        step = max(_PART_ROWS // (len(self.study.levels) * len(self.dates)), 1)
        for model in self.tracks:
            for first in range(0, max(len(self.pairs), 1), step):
                yield self._covar_of(model, self.pairs[first : first + step])

    def _covar_of(self, model: str, pairs: list[tuple[int, int]]) -> pd.DataFrame:
        track, names, levels = self.tracks[model], _texts(self.targets), np.array(self.study.levels)
        pair, level, day = np.indices((len(pairs), len(levels), len(self.dates))).reshape(3, -1)
        source, target = np.array(pairs, dtype=int).reshape(-1, 2)[pair].T
        return pd.DataFrame(
            {
                "date": self.dates[day],
                "model": _texts([model])[0 * day],
                "source": names[1 + source],
                "target": names[1 + target],
                "level": levels[level],
                "source_return": self.realised[day, 1 + source],
                "source_var": track.source_var[day, source, level],
                "target_return": self.realised[day, 1 + target],
                "covar": np.ravel([self.of_pair(track.covar, *x).T for x in pairs]),
            }
        )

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
