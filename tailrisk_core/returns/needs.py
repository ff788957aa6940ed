"""What a study's models read beside the closes, and its prices with just that."""

from dataclasses import replace
from functools import lru_cache

from tailrisk_core.study import Study
from tailrisk_core.study.forecast import NAMED_RIVALS
from tailrisk_core.study.margins import OneMargin
from tailrisk_data import Prices, from_sources
from tailrisk_engine import FilterSearch, FilterSpec, Kind

Filter = FilterSpec | FilterSearch


@lru_cache(maxsize=32)
def _filters(study: Study) -> dict[str | None, list[Filter]]:
    """Of each market with settings of its own, and under None of the rest, in every model.

    A named rival has the study's filters, or reads closes alone.
    """
    variants = [study.variant(x) for x in (*study.compare, study.versus) if x not in NAMED_RIVALS]
    models = (study, *variants)
    found: dict[str | None, list[Filter]] = {None: [x.filter_spec() for x in models]}
    for market in study.own_settings:
        found[market] = [x.for_asset(market).filter_spec() for x in models]
    return found


def _is_range(spec: Filter) -> bool:
    return isinstance(spec, FilterSpec) and spec.vol == "range"


def _is_ridge(spec: Filter) -> bool:
    return isinstance(spec, FilterSpec) and spec.mean == "ridge"


def reads_ranges(study: Study, market: str) -> bool:
    filters = _filters(study)
    return any(map(_is_range, filters.get(market, filters[None])))


@lru_cache(maxsize=32)
def needs_evidence(study: Study) -> bool:
    """Whether the returns carry highs, lows and signals, which then enter every stored key."""
    fitted = [spec for specs in _filters(study).values() for spec in specs]
    # A market's own filter counts even where a search overrides it, as stored keys have it so.
    named = [
        OneMargin.model_validate(own | {"select": "off"}).filter_spec()
        for own in study.own_settings.values()
    ]
    return any(_is_range(spec) or _is_ridge(spec) for spec in (*fitted, *named))


def as_needed(study: Study, prices: Prices) -> Prices:
    """Without signals that no model reads, or word of highs and lows that none would."""
    notices = tuple(
        notice
        for notice in prices.notices
        if notice.kind is not Kind.STORED_WITHOUT_RANGES or reads_ranges(study, notice.series[0])
    )
    return replace(prices, signals=prices.signals if needs_evidence(study) else {}, notices=notices)


def study_prices(study: Study, *, refresh: bool = False) -> Prices:
    """From the study's own sources."""
    prices = from_sources(study, with_signals=needs_evidence(study), refresh=refresh)
    return as_needed(study, prices)
