"""Find each of a study's series: in its files, in the sample, or at Yahoo."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic

import pandas as pd

from tailrisk_core.returns.evidence import needs_evidence, uses
from tailrisk_core.study import Study
from tailrisk_data.checks.mending import clash, days_left_out
from tailrisk_data.dates.numbered import is_numbered
from tailrisk_data.holdings.currencies import dollar_rate, looks_like_rate, money_of, rate_from
from tailrisk_data.holdings.held import held_assets
from tailrisk_data.reading.account import some
from tailrisk_data.reading.vocabulary import plain
from tailrisk_data.settings.catalogue import (
    AMBIGUOUS,
    CATALOGUE,
    FEAR,
    PRESET_MARKETS,
    SAMPLE_SERIES,
    USUAL_SIGNALS,
)
from tailrisk_data.sources import price_store, yahoo
from tailrisk_data.sources.files import renamed, study_files
from tailrisk_data.sources.sample import sample_prices, sample_ranges, sample_vix
from tailrisk_engine.errors import MendableError, TailriskError

_SAMPLE = "sample shipped with arch"
_FEAR_WORDS = ("vix", "vixcls", "vixhistory", "vixindex")  # of Yahoo, FRED, Cboe and Bloomberg
_RETRY_SECONDS = 3600
_next_try: dict[Path, float] = {}  # of signals whose download failed


@dataclass(frozen=True, eq=False)
class Source:
    prices: pd.Series
    origin: str
    warnings: tuple[str, ...] = ()
    downloaded: pd.Timestamp | None = None
    uploaded: bool = False
    currency: str = ""
    is_rate: bool = False
    ranges: pd.DataFrame | None = None  # `high` and `low`, scaled as the prices are
    kind: str = ""  # what `values` says of it
    left_out: tuple[str, ...] = ()  # the items of `leave_out` that took a price from it
    clash: MendableError | None = None  # raised only if the series is used


def in_use(name: str, source: Source, study: Study) -> Source:
    """As the study takes it: of its kind, and without the days that are left out."""
    if source.clash:
        raise source.clash
    kind = study.levels_named.get(name, source.kind)
    source = replace(source, kind=kind, ranges=None if kind == "changes" else source.ranges)
    items, gone = days_left_out(study, name, source.prices)
    if not items:
        return source
    prices = source.prices[~gone]
    if prices.empty:
        raise TailriskError(f"Every price of {name} is left out. Narrow leave-out.")
    ranges = None if source.ranges is None else source.ranges.reindex(prices.index)
    return replace(source, prices=prices, ranges=ranges, left_out=(*source.left_out, *items))


def _symbol(name: str, study: Study) -> str:
    """A ticker is that very symbol, unless it is a market's name that cannot be one, like KOSPI."""
    symbol = study.symbols.get(name)
    if symbol is None or (symbol == name and name not in AMBIGUOUS):
        return CATALOGUE[name].ticker if name in CATALOGUE else name
    return symbol


def local_sources(study: Study) -> dict[str, Source]:
    """Every series that needs no download. An upload wins over a file on the server."""
    found: dict[str, Source] = {}
    holders: dict[str, tuple[str, str]] = {}  # the file of each series, and its name there
    for entry in study_files(study):
        file, kind = entry.read(study), entry.options(study).values
        warnings = tuple(f"{entry.label}: {warning}" for warning in file.account.warnings)
        origin = "the bundle" if entry.place == study.bundle_upload else entry.label
        for old, prices in file.series.items():
            name = renamed(study, entry.label, old)
            if name in found and found[name].uploaded == entry.is_upload:
                error = clash(study, name, holders[name], (entry.label, old))
                found[name] = replace(found[name], clash=error)
                continue
            holders[name] = entry.label, old
            found[name] = Source(
                prices,
                origin,
                warnings,
                uploaded=entry.is_upload,
                ranges=file.ranges.get(old),
                kind=kind,
            )
    if study.preset == "sample" and set(held_assets(study)) <= {*SAMPLE_SERIES, *found}:
        sample = {
            name: Source(prices, _SAMPLE, ranges=sample_ranges(name))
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
    return Source(
        stored.prices,
        f"Yahoo {ticker}",
        tuple(warnings),
        stored.downloaded,
        currency=stored.currency,
        ranges=stored.ranges,
    )


def with_note(source: Source, note: str) -> Source:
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
        if name in PRESET_MARKETS[study.preset]:
            return source  # the preset chose it, not the user
        other = f"use --tickers {name}, or {name}:{name} in a study file or on the Data page"
        return with_note(source, f"{name} is the market {title}; for the symbol {name}, {other}")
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
            return with_note(
                source, f"{name} is Yahoo's symbol {name}; {other}, or pick it on the Data page"
            )
    return with_note(
        _from_yahoo(market.ticker, study, refresh),
        f"{name} is the market {title}, as Yahoo knew no symbol {name}; a refresh asks again",
    )


def series_for(signal: str, local: Collection[str]) -> str:
    """The VIX is also known by its vendors' names, such as ^VIX."""
    if signal in local or signal != FEAR:
        return signal
    return next((name for name in local if plain(name) in _FEAR_WORDS), signal)


def only_signals(study: Study, series: Collection[str]) -> list[str]:
    """The names of signals, which are not held unless the study says so."""
    # The S&P 500 is a market too, unless it was named as a signal alone.
    signals = [FEAR] if study.signals == USUAL_SIGNALS else study.signals
    return [series_for(name, series) for name in signals]


def asset_names(study: Study, local: dict[str, Source]) -> tuple[str, ...]:
    """Those named or held; or else the uploaded series, or with no upload every local one."""
    if study.assets or study.holdings:
        return tuple(dict.fromkeys([*study.assets, *held_assets(study)]))
    unheld = only_signals(study, local)
    uploaded = [name for name, source in local.items() if source.uploaded and name not in unheld]
    names = dict.fromkeys([*(uploaded or local), *study.symbols])
    unheld += [name for name in names if study.currency and looks_like_rate(name, study.currency)]
    return tuple(name for name in names if name not in unheld)


def _asset(name: str, study: Study, local: dict[str, Source], refresh: bool) -> Source:
    if name in local and name in AMBIGUOUS and study.symbols.get(name) == name:
        note = f"{name} is read from {local[name].origin}; for Yahoo's symbol {name}, "
        return with_note(local[name], f"{note}give the ticker as NEW_NAME:{name}")
    if name in local:
        return local[name]
    if name in CATALOGUE or name in study.symbols or not local:
        return _downloaded(name, study, refresh)
    alike = [x for x in local if x.casefold() == name.casefold()] or [
        x
        for x, market in CATALOGUE.items()
        if name.casefold() in (x.casefold(), market.ticker.casefold(), market.title.casefold())
    ]
    hint = f"Did you mean {alike[0]}? " if len(alike) == 1 else ""
    raise TailriskError(
        f"There is no series {name}; the data hold {some(list(local), 30)}. {hint}"
        "If it is a Yahoo ticker, list it under tickers too."
    )


def _rate(
    study: Study, code: str, base: str, local: dict[str, Source], fetch: Callable[[str], Source]
) -> Source:
    """From the local series, with Yahoo's dollar rates where those do not reach."""
    known = dict(local)

    def found(first: str, second: str) -> tuple[pd.Series, list[str]] | None:
        return rate_from({name: x.prices for name, x in known.items()}, first, second)

    try:
        for end in (code, base):
            if not (found(code, base) or found(end, "USD")):
                name, symbol = dollar_rate(end)
                known[name] = fetch(symbol)
    except TailriskError as error:
        raise TailriskError(
            f"The rate of {code} in {base} is missing. Give a series named {code}{base} or "
            f"{base}{code}. {error}".strip()
        ) from None
    chain = (found(code, base) or (None, []))[1]
    known |= {name: in_use(name, known[name], study) for name in chain}
    prices, names = found(code, base) or (pd.Series(), [])
    if prices.empty:
        raise TailriskError(
            f"The rates {some(names)} share no date, so {code} has no price in {base}."
        )
    legs = [known[name] for name in names]
    origin, warnings = " and ".join(x.origin for x in legs), (w for x in legs for w in x.warnings)
    downloaded = min((x.downloaded for x in legs if x.downloaded), default=None)
    left_out = tuple(item for x in legs for item in x.left_out)
    rate = Source(prices, origin, tuple(warnings), downloaded, currency=base, is_rate=True)
    return replace(in_use(code + base, replace(rate, left_out=left_out), study), kind="prices")


def with_rates(
    study: Study,
    assets: dict[str, Source],
    local: dict[str, Source],
    fetch: Callable[[str], Source],
) -> dict[str, Source]:
    """The assets with their currencies, then each foreign one's rate over their dates."""
    listed = {x: CATALOGUE[x].currency for x in assets if x in CATALOGUE and _symbol(x, study) != x}
    told = {name: source.currency for name, source in assets.items() if source.currency}
    money = money_of(study, [x for x in assets if assets[x].kind != "changes"], listed | told)
    sources = {x: replace(assets[x], currency=money.quoted.get(x, "")) for x in assets}
    first = min((x.prices.index[0] for x in assets.values() if len(x.prices)), default=None)
    last = max((x.prices.index[-1] for x in assets.values() if len(x.prices)), default=None)
    for code in money.foreign:
        if code + money.base in assets:
            raise TailriskError(
                f"{code}{money.base} is the rate of a currency of this study, and cannot also be "
                f"one of its assets. To hold {code}, hold cash in it."
            )
        rate = _rate(study, code, money.base, local, fetch)
        sources[code + money.base] = replace(rate, prices=rate.prices.loc[first:last])
    if not sources:
        raise TailriskError(
            "The holdings are all cash in the base currency, which has no risk."
            if study.holdings
            else "No market is chosen. Pick some, or give a price file."
        )
    return sources


def gather(study: Study, refresh: bool = False) -> dict[str, Source]:
    local = local_sources(study)
    names = asset_names(study, local)
    assets = {name: in_use(name, _asset(name, study, local, refresh), study) for name in names}
    for name, source in assets.items():
        bare = source.ranges is None and source.kind != "changes"
        if source.downloaded and bare and uses(study, "vol=range"):
            note = f"{name} was stored without highs and lows; a refresh brings them"
            assets[name] = with_note(source, note)
    return with_rates(study, assets, local | assets, lambda x: _from_yahoo(x, study, refresh))


def _yahoo_signal(symbol: str, study: Study, online: bool, refresh: bool) -> Source | None:
    """A page is drawn again at every click, and must not wait each time for a failing download."""
    path = price_store.path_of(symbol)
    may_ask = online and (refresh or monotonic() >= _next_try.get(path, 0))
    if may_ask or price_store.load(symbol):
        with suppress(TailriskError):  # the returns' warnings say what is missing
            return _from_yahoo(symbol, study, refresh and online)
        _next_try[path] = monotonic() + _RETRY_SECONDS
    return None


def gather_signals(
    study: Study, markets: dict[str, Source], refresh: bool = False
) -> dict[str, Source]:
    """Those that can be had. Only a study that uses Yahoo already asks it for one."""
    found, wanted = {}, study.signals if needs_evidence(study) else ()
    local = local_sources(study) | markets if wanted else {}
    online = any(source.downloaded for source in markets.values())
    for name in wanted:
        symbol = _symbol(name, study)
        if (known := series_for(name, local)) in local:
            found[name] = in_use(known, local[known], study)
        elif symbol == FEAR and study.preset == "sample" and not online:
            found[name] = Source(sample_vix(), _SAMPLE)
        elif not study.bundle and (
            source := _yahoo_signal("^VIX" if symbol == FEAR else symbol, study, online, refresh)
        ):
            found[name] = source
    found = {name: in_use(name, source, study) for name, source in found.items()}
    numbered = any(is_numbered(x.prices.index) for x in markets.values())
    return {name: x for name, x in found.items() if is_numbered(x.prices.index) == numbered}
