"""Every setting, declared once. Widgets, URLs, TOML files and flags are views of `Study`."""

from collections.abc import Mapping
from typing import Any, Literal, Self, get_args, get_origin

from pydantic import ValidationError, model_validator

from tailrisk_core.study.dependence import VINE_SETTINGS, DependenceSettings
from tailrisk_core.study.forecast import NAMED_RIVALS, RIVALS, ForecastSettings
from tailrisk_core.study.margins import MarginSettings, OneMargin
from tailrisk_core.study.portfolio import PortfolioSettings
from tailrisk_core.study.presets import METHODS, PRESETS
from tailrisk_data import SAMPLE_SERIES, DataSettings, explain, parse_pairs, split_list
from tailrisk_engine import VOLATILITY_MODELS, TailriskError


class Study(PortfolioSettings, ForecastSettings, DependenceSettings, MarginSettings, DataSettings):
    """The settings of an analysis. `tail=` sets both tails. Bad values raise `TailriskError`."""

    def __init__(self, /, **settings: Any) -> None:
        try:
            super().__init__(**_with_preset(settings))
        except ValidationError as error:
            raise TailriskError(explain(error)) from None

    @model_validator(mode="after")
    def _a_weight_for_each_asset(self) -> Self:
        if self.weights and self.holdings:
            raise ValueError("Give weights or holdings, but not both")
        if self.assets:
            self.weights_for(self.assets)
        return self

    @model_validator(mode="after")
    def _known_rivals(self) -> Self:
        for name in (*self.compare, self.versus):
            if name not in NAMED_RIVALS:
                self.variant(name)
        return self

    def variant(self, name: str) -> "Study":
        """The study with other model settings, written as `vol=garch+families=frank`."""
        if "=" not in name:
            raise TailriskError(
                f"There is no model {name[:60]!r}. Choose from {', '.join(NAMED_RIVALS)}, "
                "or write a variant such as vol=garch."
            )
        changes = parse_pairs(name)
        of_models = {*OneMargin.model_fields, "pooling", *DependenceSettings.model_fields}
        for key in changes.keys() - of_models:
            raise TailriskError(f"A variant changes the margins or the vine, and {key} is neither.")
        # It holds for every market, whatever their own settings.
        base = self.model_copy(update={"compare": (), "versus": RIVALS[0]})
        for asset in self.own_settings:
            base = base.replace(asset_models=base.with_own(asset, dict.fromkeys(changes)))
        implied: dict[str, Any] = {"order": ()} if "vine" in changes else {}
        if changes.keys() & {"mean", "vol", "dist"}:
            implied["select"] = "off"
        return base.replace(**(implied | changes))

    def replace(self, **changes: Any) -> "Study":
        """A validated copy with some settings changed."""
        if changes.keys() & DataSettings.model_fields.keys():  # other data are now meant
            changes = {"data_digest": ""} | changes
        return Study(**overridden(dict(self), changes))

    @classmethod
    def choices(cls, name: str) -> tuple[str, ...]:
        """The values of a setting that takes one of a few."""
        kind = cls.model_fields[name].annotation
        listed = get_args(kind) if get_origin(kind) is Literal else ()
        return tuple(VOLATILITY_MODELS) if name == "vol" else listed

    def departures(self) -> dict[str, Any]:
        """The preset and method, and the settings that differ from theirs."""
        named = {"preset": self.preset} | ({"method": self.method} if METHODS[self.method] else {})
        start = Study(**named)
        found = named | {name: value for name, value in self if value != getattr(start, name)}
        if self.copula != "vine" and found.keys() & VINE_SETTINGS:  # which alone would mean a vine
            found["copula"] = self.copula
        return found


def overridden(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Another method brings its own defaults for all that methods decide."""
    kept, method = dict(settings), changes.get("method")
    if method not in (None, settings.get("method", "classic")):
        decided = {name for defaults in METHODS.values() for name in defaults}
        kept = {name: x for name, x in kept.items() if name not in decided}
        if "copula" in settings:  # else a vine's setting among them still asks for that vine
            kept["copula"] = METHODS.get(str(method), {}).get("copula", "vine")
    return kept | _with_implied(changes)


def _with_implied(settings: Mapping[str, Any]) -> dict[str, Any]:
    """`tail` sets both tails, and a vine's setting asks for that vine."""
    rest = dict(settings)
    implied = {"copula": "vine"} if rest.keys() & VINE_SETTINGS else {}
    if "tail" in rest:
        implied |= dict.fromkeys(("lower_tail", "upper_tail"), rest.pop("tail"))
    return implied | rest


def _with_preset(settings: Mapping[str, Any]) -> dict[str, Any]:
    name = settings.get("preset")
    if name is None:
        own_series = any(settings.get(source) for source in ("data", "uploads", "tickers"))
        assets = split_list(settings.get("assets", ()))
        in_sample = isinstance(assets, list | tuple) and all(x in SAMPLE_SERIES for x in assets)
        name = "sample" if in_sample and not own_series else "custom"
    if not isinstance(name, str) or name not in PRESETS:
        raise TailriskError(f"There is no preset {name!r}. Choose from {', '.join(PRESETS)}.")
    method = METHODS.get(str(settings.get("method")), {})
    return PRESETS[name].settings | method | _with_implied(settings) | {"preset": name}
