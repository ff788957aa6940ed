"""What the study's stress does to the portfolio and to each other market."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tailrisk_core.analysis.decisions import risk_table
from tailrisk_core.analysis.models import Tomorrow
from tailrisk_core.dependence.law import OutOfRangeError
from tailrisk_core.risk.covar import pair_covar
from tailrisk_core.risk.measures import var_and_es
from tailrisk_core.risk.stress import scenarios_given, stress_chances
from tailrisk_engine import Kind, Notice, TailriskError
from tailrisk_engine.numerics import BATCHES, Array, batch_error


@dataclass(frozen=True, eq=False)
class StressTest:
    model: Tomorrow

    @cached_property
    def chances(self) -> dict[int, float]:
        """The probability that each stressed market is taken to."""
        model = self.model
        return stress_chances(
            model.next_day, model.assets, model.study.stress, model.returns.changes
        )

    def _by_target(self, scenarios: Array) -> dict[str, Array]:
        assets = self.model.assets
        whole = "portfolio" if "portfolio" not in assets else "whole portfolio"
        others = {x: scenarios[i] for i, x in enumerate(assets) if i not in self.chances}
        return {whole: self.model.book.result(scenarios)} | others

    @cached_property
    def usual(self) -> dict[str, Array]:
        return self._by_target(self.model.scenarios)

    @cached_property
    def stressed(self) -> dict[str, Array]:
        """Of the portfolio and each other market, over a horizon that begins with the stress."""
        model = self.model
        try:
            first_day = scenarios_given(model.next_day, self.chances, model.study.seed)
        except OutOfRangeError:
            names = " and ".join(model.assets[i] for i in self.chances)
            raise TailriskError(
                f"These moves in {names} together are beyond the model's range: it has almost no "
                "scenario with both. Choose milder ones."
            ) from None
        return self._by_target(model.over_horizon(first_day))

    def _by_pair(self) -> dict[str, Array]:
        """Each target's stressed VaR as the CoVaR table has it: for one market and one period."""
        model, levels = self.model, self.model.study.levels
        if len(self.chances) > 1 or model.study.horizon > 1:
            return {}
        ((source, chance),) = self.chances.items()
        pairs = tuple((source, target) for target in range(len(model.assets)) if target != source)
        covar = pair_covar(model.next_day, pairs, [1 - chance] * len(levels), levels, "at")
        return {model.assets[target]: x for (_, target), x in zip(pairs, covar.value, strict=True)}

    @cached_property
    def table(self) -> pd.DataFrame:
        study, stressed, by_pair = self.model.study, self.stressed, self._by_pair()
        return pd.concat(
            [
                risk_table(study.levels, *var_and_es(returns, study.levels)).assign(
                    target=name,
                    stressed=is_stressed,
                    mean=returns.mean(),
                    mean_error=batch_error(returns.reshape(BATCHES, -1).mean(axis=1)),
                    horizon=study.horizon,
                    pair_var=by_pair.get(name, np.nan) if is_stressed else np.nan,
                )
                for name in stressed
                for is_stressed, returns in ((False, self.usual[name]), (True, stressed[name]))
            ],
            ignore_index=True,
        )

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        model, found = self.model, []
        for market, chance in self.chances.items():
            if (once_in := 1 / min(chance, 1 - chance)) > len(model.rows):
                name = model.assets[market]
                text = (
                    f"At today's volatility, the model has {name} move so far once in "
                    f"{float(f'{once_in:.2g}'):,.0f} {model.period}s. It was fitted to "
                    f"{len(model.rows):,}, so the others' moves are extrapolated and may be far off"
                )
                found.append(Notice(Kind.RARE_STRESS, text, (name,)))
        return (*found, *self.model.vine_notices)
