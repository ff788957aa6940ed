"""Find each of a study's series: in its files, in the sample, or at Yahoo."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from time import monotonic

import pandas as pd

from tailrisk_data.checks.mending import clash, days_left_out
from tailrisk_data.dates.numbered import date_text, is_numbered
from tailrisk_data.holdings.currencies import dollar_rate, looks_like_rate, money_of, rate_from
from tailrisk_data.holdings.held import held_assets
from tailrisk_data.reading.account import some
from tailrisk_data.reading.documents.file import PriceFile
from tailrisk_data.reading.vocabulary import plain
from tailrisk_data.settings.catalogue import (
    AMBIGUOUS,
    CATALOGUE,
    FEAR,
    PRESET_MARKETS,
    SAMPLE_SERIES,
    USUAL_SIGNALS,
)
from tailrisk_data.settings.data import DataSettings, split_ticker
from tailrisk_data.sources import price_store, yahoo
from tailrisk_data.sources.files import StudyFile, renamed, study_files
from tailrisk_data.sources.sample import sample_prices, sample_ranges, sample_unadjusted, sample_vix
from tailrisk_engine import Kind, MendableError, Notice, Remedy, Severity, TailriskError

_SAMPLE = "sample shipped with arch"
_FEAR_WORDS = ("vix", "vixcls", "vixhistory", "vixindex")  # of Yahoo, FRED, Cboe and Bloomberg
_RETRY_SECONDS = 3600
_next_try: dict[Path, float] = {}  # of signals whose download failed


@dataclass(frozen=True, eq=False)
class Source:
    prices: pd.Series
    origin: str
    notices: tuple[Notice, ...] = ()
    downloaded: pd.Timestamp | None = None
    uploaded: bool = False
    currency: str = ""
    is_rate: bool = False
    ranges: pd.DataFrame | None = None  # `high` and `low`, scaled as the prices are
    unadjusted: pd.Series | None = None
    kind: str = ""  # what `values` says of it
    left_out: tuple[str, ...] = ()  # the items of `leave_out` that took a price from it
    clash: MendableError | None = None  # raised only if the series is used


Fetch = Callable[[str, str], Source]  # from a series' name and its symbol


def in_use(name: str, source: Source, settings: DataSettings) -> Source:
    """As the study takes it: of its kind, and without the days that are left out."""
    if source.clash:
        raise source.clash
    kind = settings.levels_named.get(name, source.kind)
    source = replace(source, kind=kind, ranges=None if kind == "changes" else source.ranges)
    items, gone = days_left_out(settings, name, source.prices)
    if not items:
        return source
    prices = source.prices[~gone]
    if prices.empty:
        raise TailriskError(f"Every price of {name} is left out. Narrow leave-out.")
    ranges = None if source.ranges is None else source.ranges.reindex(prices.index)
    return replace(source, prices=prices, ranges=ranges, left_out=(*source.left_out, *items))


def _symbol(name: str, settings: DataSettings) -> str:
    """A ticker is that very symbol, unless it is a market's name that cannot be one, like KOSPI."""
    symbol = settings.symbols.get(name)
    if symbol is None or (symbol == name and name not in AMBIGUOUS):
        return CATALOGUE[name].ticker if name in CATALOGUE else name
    return symbol


def _file_notices(settings: DataSettings, entry: StudyFile, file: PriceFile) -> tuple[Notice, ...]:
    """Under the file's label, and the names that the study gives its series."""
    read = [Notice(Kind.READING, text, tuple(file.series)) for text in file.account.warnings]
    return tuple(
        replace(
            notice,
            text=f"{entry.label}: {notice.text}",
            series=tuple(renamed(settings, entry.label, name) for name in notice.series),
        )
        for notice in (*read, *file.notices)
    )


def local_sources(settings: DataSettings) -> dict[str, Source]:
    """Every series that needs no download. An upload wins over a file on the server."""
    found: dict[str, Source] = {}
    holders: dict[str, tuple[str, str]] = {}  # the file of each series, and its name there
    for entry in study_files(settings):
        file, kind = entry.read(settings), entry.options(settings).values
        notices = _file_notices(settings, entry, file)
        origin = "the bundle" if entry.place == settings.bundle_upload else entry.label
        for old, prices in file.series.items():
            name = renamed(settings, entry.label, old)
            if name in found and found[name].uploaded == entry.is_upload:
                error = clash(settings, name, holders[name], (entry.label, old))
                found[name] = replace(found[name], clash=error)
                continue
            holders[name] = entry.label, old
            found[name] = Source(
                prices,
                origin,
                notices,
                uploaded=entry.is_upload,
                ranges=file.ranges.get(old),
                kind=kind,
            )
    if settings.preset == "sample" and set(held_assets(settings)) <= {*SAMPLE_SERIES, *found}:
        sample = {
            name: Source(
                prices, _SAMPLE, ranges=sample_ranges(name), unadjusted=sample_unadjusted(name)
            )
            for name, prices in sample_prices().items()
            if _symbol(name, settings) == CATALOGUE[name].ticker
        }
        return sample | found
    return found


def _from_yahoo(name: str, ticker: str, settings: DataSettings, refresh: bool) -> Source:
    stored, notices = price_store.load(ticker), []
    if stored is None or refresh:
        try:
            history = yahoo.download(ticker)
            stored = price_store.save(ticker, history.days, currency=history.currency)
        except TailriskError as error:
            if stored is None:
                raise
            text = f"{error} Its stored prices are kept"
            notices.append(Notice(Kind.FAILED_REFRESH, text, (name,)))
    age = (pd.Timestamp.now("UTC") - stored.downloaded).days
    if age and not (settings.end and settings.end < stored.downloaded.date()):
        text = (
            f"{ticker} was downloaded {age} {'days' if age > 1 else 'day'} ago, and ends on "
            f"{date_text(stored.prices.index[-1])}; refresh it for later prices"
        )
        notices.append(Notice(Kind.OLD_DOWNLOAD, text, (name,)))
    return Source(
        stored.prices,
        f"Yahoo {ticker}",
        tuple(notices),
        stored.downloaded,
        currency=stored.currency,
        ranges=stored.ranges,
    )


def with_notice(source: Source, notice: Notice) -> Source:
    return replace(source, notices=(*source.notices, notice))


def _ambiguous(name: str, text: str, remedy: Remedy | None = None) -> Notice:
    return Notice(Kind.AMBIGUOUS_NAME, text, (name,), remedy=remedy)


def _taking(label: str, name: str, symbol: str, settings: DataSettings) -> Remedy:
    """`name` stands for this symbol, and keeps its place among the tickers."""
    tickers = {split_ticker(item)[0]: item for item in settings.tickers}
    tickers[name] = f"{name}:{symbol}"
    return Remedy(label, {"tickers": tuple(tickers.values())})


def _downloaded(name: str, settings: DataSettings, refresh: bool) -> Source:
    """If the name could be a market or a symbol, a notice says which it is."""
    symbol = _symbol(name, settings)
    if name not in AMBIGUOUS or symbol not in (name, CATALOGUE[name].ticker):
        return _from_yahoo(name, symbol, settings, refresh)
    market = CATALOGUE[name]
    title = f"{market.title} ({market.ticker})"
    if symbol == market.ticker:
        source = _from_yahoo(name, symbol, settings, refresh)
        if name in PRESET_MARKETS[settings.preset]:
            return source  # the preset chose it, not the user
        text = f"{name} is the market {title}, and not Yahoo's symbol {name}"
        other = _taking(f"Take the symbol {name}", name, name, settings)
        return with_notice(source, _ambiguous(name, text, other))
    other = _taking(f"Take the market {market.title}", name, market.ticker, settings)
    if refresh or not price_store.is_unlisted(name):
        try:
            source = _from_yahoo(name, name, settings, refresh)
        except yahoo.UnknownTicker:
            price_store.mark_unlisted(name)
        except TailriskError as error:
            if not price_store.is_unlisted(name):  # a failed refresh changes nothing
                text = f"{error} {name} was taken as a symbol, and not as the market {title}."
                raise MendableError(text, {other.label: dict(other.settings)}) from error
        else:
            text = f"{name} is Yahoo's symbol {name}, and not the market {title}"
            return with_notice(source, _ambiguous(name, text, other))
    text = f"{name} is the market {title}, as Yahoo knew no symbol {name}; a refresh asks again"
    return with_notice(_from_yahoo(name, market.ticker, settings, refresh), _ambiguous(name, text))


def series_for(signal: str, local: Collection[str]) -> str:
    """The VIX is also known by its vendors' names, such as ^VIX."""
    if signal in local or signal != FEAR:
        return signal
    return next((name for name in local if plain(name) in _FEAR_WORDS), signal)


def only_signals(settings: DataSettings, series: Collection[str]) -> list[str]:
    """The names of signals, which are not held unless the study says so."""
    # The S&P 500 is a market too, unless it was named as a signal alone.
    signals = [FEAR] if settings.signals == USUAL_SIGNALS else settings.signals
    return [series_for(name, series) for name in signals]


def asset_names(settings: DataSettings, local: dict[str, Source]) -> tuple[str, ...]:
    """Those named or held; or else the uploaded series, or with no upload every local one."""
    if settings.assets or settings.holdings:
        return tuple(dict.fromkeys([*settings.assets, *held_assets(settings)]))
    unheld = only_signals(settings, local)
    uploaded = [name for name, source in local.items() if source.uploaded and name not in unheld]
    names = dict.fromkeys([*(uploaded or local), *settings.symbols])
    unheld += [
        name for name in names if settings.currency and looks_like_rate(name, settings.currency)
    ]
    return tuple(name for name in names if name not in unheld)


def _asset(name: str, settings: DataSettings, local: dict[str, Source], refresh: bool) -> Source:
    if name in local and name in AMBIGUOUS and settings.symbols.get(name) == name:
        note = f"{name} is read from {local[name].origin}; for Yahoo's symbol {name}, "
        text = f"{note}give the ticker as NEW_NAME:{name}"
        return with_notice(local[name], _ambiguous(name, text))
    if name in local:
        return local[name]
    if name in CATALOGUE or name in settings.symbols or not local:
        return _downloaded(name, settings, refresh)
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
    settings: DataSettings, code: str, base: str, local: dict[str, Source], fetch: Fetch
) -> Source:
    """From the local series, with Yahoo's dollar rates where those do not reach."""
    known = dict(local)

    def found(first: str, second: str) -> tuple[pd.Series, list[str]] | None:
        return rate_from({name: x.prices for name, x in known.items()}, first, second)

    try:
        for end in (code, base):
            if not (found(code, base) or found(end, "USD")):
                name, symbol = dollar_rate(end)
                known[name] = fetch(code + base, symbol)
    except TailriskError as error:
        raise TailriskError(
            f"The rate of {code} in {base} is missing. Give a series named {code}{base} or "
            f"{base}{code}. {error}".strip()
        ) from None
    chain = (found(code, base) or (None, []))[1]
    known |= {name: in_use(name, known[name], settings) for name in chain}
    prices, names = found(code, base) or (pd.Series(), [])
    if prices.empty:
        raise TailriskError(
            f"The rates {some(names)} share no date, so {code} has no price in {base}."
        )
    legs = [known[name] for name in names]
    origin = " and ".join(x.origin for x in legs)
    notices = tuple(notice for x in legs for notice in x.notices)
    downloaded = min((x.downloaded for x in legs if x.downloaded), default=None)
    left_out = tuple(item for x in legs for item in x.left_out)
    rate = Source(prices, origin, notices, downloaded, currency=base, is_rate=True)
    return replace(in_use(code + base, replace(rate, left_out=left_out), settings), kind="prices")


def with_rates(
    settings: DataSettings,
    assets: dict[str, Source],
    local: dict[str, Source],
    fetch: Fetch,
) -> dict[str, Source]:
    """The assets with their currencies, then each foreign one's rate over their dates."""
    listed = {
        x: CATALOGUE[x].currency for x in assets if x in CATALOGUE and _symbol(x, settings) != x
    }
    told = {name: source.currency for name, source in assets.items() if source.currency}
    money = money_of(settings, [x for x in assets if assets[x].kind != "changes"], listed | told)
    sources = {x: replace(assets[x], currency=money.quoted.get(x, "")) for x in assets}
    first = min((x.prices.index[0] for x in assets.values() if len(x.prices)), default=None)
    last = max((x.prices.index[-1] for x in assets.values() if len(x.prices)), default=None)
    for code in money.foreign:
        if code + money.base in assets:
            raise TailriskError(
                f"{code}{money.base} is the rate of a currency of this study, and cannot also be "
                f"one of its assets. To hold {code}, hold cash in it."
            )
        rate = _rate(settings, code, money.base, local, fetch)
        sources[code + money.base] = replace(rate, prices=rate.prices.loc[first:last])
    if not sources:
        raise TailriskError(
            "The holdings are all cash in the base currency, which has no risk."
            if settings.holdings
            else "No market is chosen. Pick some, or give a price file."
        )
    return sources


def gather(settings: DataSettings, refresh: bool = False) -> dict[str, Source]:
    local = local_sources(settings)
    names = asset_names(settings, local)
    assets = {
        name: in_use(name, _asset(name, settings, local, refresh), settings) for name in names
    }
    for name, source in assets.items():
        if source.downloaded and source.ranges is None and source.kind != "changes":
            text = f"{name} was stored without highs and lows; a refresh brings them"
            notice = Notice(Kind.STORED_WITHOUT_RANGES, text, (name,), Severity.NOTE)
            assets[name] = with_notice(source, notice)
    fetch = partial(_from_yahoo, settings=settings, refresh=refresh)
    return with_rates(settings, assets, local | assets, fetch)


def _yahoo_signal(
    name: str, symbol: str, settings: DataSettings, online: bool, refresh: bool
) -> Source | None:
    """A page is drawn again at every click, and must not wait each time for a failing download."""
    path = price_store.path_of(symbol)
    may_ask = online and (refresh or monotonic() >= _next_try.get(path, 0))
    if may_ask or price_store.load(symbol):
        with suppress(TailriskError):  # the returns' notices say what is missing
            return _from_yahoo(name, symbol, settings, refresh and online)
        _next_try[path] = monotonic() + _RETRY_SECONDS
    return None


def gather_signals(
    settings: DataSettings, markets: dict[str, Source], refresh: bool = False
) -> dict[str, Source]:
    """Those that can be had. Only a study that uses Yahoo already asks it for one."""
    if not settings.signals:
        return {}
    found, local = {}, local_sources(settings) | markets
    online = any(source.downloaded for source in markets.values())
    for name in settings.signals:
        symbol = _symbol(name, settings)
        ticker = "^VIX" if symbol == FEAR else symbol
        if (known := series_for(name, local)) in local:
            found[name] = in_use(known, local[known], settings)
        elif symbol == FEAR and settings.preset == "sample" and not online:
            found[name] = Source(sample_vix(), _SAMPLE)
        elif not settings.bundle and (
            source := _yahoo_signal(name, ticker, settings, online, refresh)
        ):
            found[name] = source
    found = {name: in_use(name, source, settings) for name, source in found.items()}
    numbered = any(is_numbered(x.prices.index) for x in markets.values())
    return {name: x for name, x in found.items() if is_numbered(x.prices.index) == numbered}
