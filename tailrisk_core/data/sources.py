"""Find each of a study's series: in its files, in the sample, or at Yahoo."""

from dataclasses import dataclass, replace

import pandas as pd

from tailrisk_core.data import price_store, yahoo
from tailrisk_core.data.files import renamed, study_files
from tailrisk_core.data.reading.account import some
from tailrisk_core.data.sample import sample_prices
from tailrisk_core.errors import TailriskError
from tailrisk_core.study import Study
from tailrisk_core.study.catalogue import AMBIGUOUS, CATALOGUE
from tailrisk_core.study.presets import PRESETS, SAMPLE_SERIES


@dataclass(frozen=True, eq=False)
class Source:
    prices: pd.Series
    origin: str
    warnings: tuple[str, ...] = ()
    downloaded: pd.Timestamp | None = None
    uploaded: bool = False


def _symbol(name: str, study: Study) -> str:
    """A ticker is that very symbol, unless it is a market's name that cannot be one, like KOSPI."""
    symbol = study.symbols.get(name)
    if symbol is None or (symbol == name and name not in AMBIGUOUS):
        return CATALOGUE[name].ticker if name in CATALOGUE else name
    return symbol


def local_sources(study: Study) -> dict[str, Source]:
    """Every series that needs no download. An upload wins over a file on the server."""
    found: dict[str, Source] = {}
    for entry in study_files(study):
        file = entry.read(study)
        warnings = tuple(f"{file.name}: {warning}" for warning in file.account.warnings)
        origin = "the bundle" if entry.place == study.bundle_upload else file.name
        for old, prices in file.series.items():
            name = renamed(study, file.name, old)
            if name in found and found[name].uploaded == entry.is_upload:
                raise TailriskError(
                    f"Both {found[name].origin} and {file.name} hold a series {name}. "
                    f"Rename one on the Data page, or with --rename {file.name}/{old}=NEW."
                )
            found[name] = Source(prices, origin, warnings, uploaded=entry.is_upload)
    if study.preset == "sample":
        sample = {
            name: Source(prices, "sample shipped with arch")
            for name, prices in sample_prices().items()
            if _symbol(name, study) == CATALOGUE[name].ticker
        }
        return sample | found
    return found


def _from_yahoo(ticker: str, study: Study, refresh: bool) -> Source:
    stored, warnings = price_store.load(ticker), []
    if stored is None or refresh:
        try:
            stored = price_store.save(ticker, yahoo.download(ticker))
        except TailriskError as error:
            if stored is None:
                raise
            warnings.append(f"{error} Its stored prices are kept.")
    age = (pd.Timestamp.now("UTC") - stored.downloaded).days
    if age and not (study.end and study.end < stored.downloaded.date()):
        warnings.append(
            f"{ticker} was downloaded {age} day{'s' * (age > 1)} ago, and ends on "
            f"{stored.prices.index[-1]:%Y-%m-%d}; refresh it for later prices"
        )
    return Source(stored.prices, f"Yahoo {ticker}", tuple(warnings), stored.downloaded)


def _noted(source: Source, note: str) -> Source:
    return replace(source, warnings=(*source.warnings, note))


def _downloaded(name: str, study: Study, refresh: bool) -> Source:
    """If the name could be a market or a symbol, a warning says which it is."""
    symbol = _symbol(name, study)
    if name not in AMBIGUOUS or symbol not in (name, CATALOGUE[name].ticker):
        return _from_yahoo(symbol, study, refresh)
    market = CATALOGUE[name]
    title = f"{market.title} ({market.ticker})"
    if symbol == market.ticker:
        source = _from_yahoo(symbol, study, refresh)
        if name in PRESETS[study.preset].settings.get("assets", ()):
            return source  # the preset chose it, not the user
        other = f"use --tickers {name}, or {name}:{name} in a study file or on the Data page"
        return _noted(source, f"{name} is the market {title}; for the symbol {name}, {other}")
    not_sample = " --preset custom" * (name in SAMPLE_SERIES)
    other = f"for the market {title}, use --assets {name}{not_sample} in place of the ticker"
    if refresh or not price_store.is_unlisted(name):
        try:
            source = _from_yahoo(name, study, refresh)
        except yahoo.UnknownTicker:
            price_store.mark_unlisted(name)
        except TailriskError as error:
            if not price_store.is_unlisted(name):  # a failed refresh changes nothing
                raise TailriskError(f"{error} {name} was taken as a symbol; {other}.") from error
        else:
            return _noted(
                source, f"{name} is Yahoo's symbol {name}; {other}, or pick it on the Data page"
            )
    return _noted(
        _from_yahoo(market.ticker, study, refresh),
        f"{name} is the market {title}, as Yahoo knew no symbol {name}; a refresh asks again",
    )


def asset_names(study: Study, local: dict[str, Source]) -> tuple[str, ...]:
    """Unless some are named: the uploaded series, or with no upload every local one."""
    uploaded = [name for name, source in local.items() if source.uploaded]
    return study.assets or tuple(dict.fromkeys([*(uploaded or local), *study.symbols]))


def gather(study: Study, refresh: bool = False) -> dict[str, Source]:
    local = local_sources(study)
    sources = {}
    for name in asset_names(study, local):
        if name in local:
            sources[name] = local[name]
            if name in AMBIGUOUS and study.symbols.get(name) == name:
                note = f"{name} is read from {local[name].origin}; for Yahoo's symbol {name}, "
                sources[name] = _noted(local[name], f"{note}give the ticker as NEW_NAME:{name}")
        elif name in CATALOGUE or name in study.symbols or not local:
            sources[name] = _downloaded(name, study, refresh)
        else:
            raise TailriskError(
                f"There is no series {name}; the data hold {some(list(local), 30)}. "
                "If it is a Yahoo ticker, list it under tickers too."
            )
    if not sources:
        raise TailriskError("No market is chosen. Pick some, or give a price file.")
    return sources


def load_prices(study: Study, *, refresh: bool = False) -> pd.DataFrame:
    """The study's prices from its start to its end, one column a series, before alignment.

    Yahoo is asked only for tickers not yet stored, or for all with `refresh`. Warnings about the
    sources are in the table's `attrs["warnings"]`.
    """
    sources = gather(study, refresh)
    series = {name: source.prices for name, source in sources.items()}
    prices = between_dates(pd.concat(series, axis=1, sort=True), study).rename_axis("date")
    prices.attrs["warnings"] = tuple(dict.fromkeys(w for x in sources.values() for w in x.warnings))
    return prices


def between_dates(prices: pd.DataFrame, study: Study) -> pd.DataFrame:
    days = prices.index.to_numpy().astype("datetime64[D]")
    if study.start:
        prices, days = prices[days >= study.start], days[days >= study.start]
    return prices[days <= study.end] if study.end else prices
