"""Every setting, declared once. Widgets, URLs, TOML files and flags are views of `Study`."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import ValidationError, model_validator

from tailrisk_core.errors import TailriskError
from tailrisk_core.presets import PRESETS, SAMPLE_SERIES
from tailrisk_core.settings.base import explain, split_list
from tailrisk_core.settings.data import DataSettings
from tailrisk_core.settings.dependence import DependenceSettings
from tailrisk_core.settings.forecast import ForecastSettings
from tailrisk_core.settings.margins import MarginSettings


class Study(ForecastSettings, DependenceSettings, MarginSettings, DataSettings):
    """The settings of an analysis. `tail=` sets both tails. Bad values raise `TailriskError`."""

    def __init__(self, /, **settings: Any) -> None:
        try:
            super().__init__(**_with_preset(settings))
        except ValidationError as error:
            raise TailriskError(explain(error)) from None

    @model_validator(mode="after")
    def _a_weight_for_each_asset(self) -> Self:
        if self.assets:
            self.weights_for(self.assets)
        return self

    def replace(self, **changes: Any) -> "Study":
        """A validated copy with some settings changed."""
        if changes.keys() & DataSettings.model_fields.keys():  # other data are now meant
            changes = {"data_digest": ""} | changes
        return Study(**(dict(self) | _with_both_tails(changes)))

    def departures(self) -> dict[str, Any]:
        """The preset, and the settings that differ from it."""
        preset = Study(preset=self.preset)
        changed = {name: value for name, value in self if value != getattr(preset, name)}
        return {"preset": self.preset} | changed


def _with_both_tails(settings: Mapping[str, Any]) -> dict[str, Any]:
    rest = dict(settings)
    if "tail" not in rest:
        return rest
    return dict.fromkeys(("lower_tail", "upper_tail"), rest.pop("tail")) | rest


def _with_preset(settings: Mapping[str, Any]) -> dict[str, Any]:
    name = settings.get("preset")
    if name is None:
        own_series = any(settings.get(source) for source in ("data", "uploads", "tickers"))
        assets = split_list(settings.get("assets", ()))
        in_sample = isinstance(assets, list | tuple) and all(x in SAMPLE_SERIES for x in assets)
        name = "sample" if in_sample and not own_series else "custom"
    if not isinstance(name, str) or name not in PRESETS:
        raise TailriskError(f"There is no preset {name!r}. Choose from {', '.join(PRESETS)}.")
    return PRESETS[name].settings | _with_both_tails(settings) | {"preset": name}
