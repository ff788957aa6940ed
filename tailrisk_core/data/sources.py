"""Find each of a study's series: in its files, in the sample, or at Yahoo."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import pandas as pd

from tailrisk_core.data import yahoo
from tailrisk_core.data.catalogue import CATALOGUE
from tailrisk_core.data.files import SUFFIXES, read_prices
from tailrisk_core.data.sample import sample_prices
from tailrisk_core.data.uploads import open_upload
from tailrisk_core.errors import TailriskError
from tailrisk_core.study import Study


@dataclass(frozen=True, eq=False)
class Source:
    prices: pd.Series
    origin: str


def _files_in(path: Path) -> list[Path]:
    if not path.exists():
        raise TailriskError(f"There is no file or folder {path}.")
    if not path.is_dir():
        return [path]
    files = [file for file in sorted(path.iterdir()) if file.suffix.lower() in SUFFIXES]
    if not files:
        raise TailriskError(f"The folder {path} holds no price file ({', '.join(SUFFIXES)}).")
    return files


@lru_cache(maxsize=128)
def _read_file(path: Path, _version: tuple[int, int]) -> dict[str, pd.Series]:
    try:
        return read_prices(path.read_bytes(), path.name)
    except OSError as error:
        raise TailriskError(f"Could not read {path.name}: {error.strerror}.") from None


def local_sources(study: Study) -> dict[str, Source]:
    """Every series that needs no download."""
    files = [
        (file.name, _read_file(file, (file.stat().st_mtime_ns, file.stat().st_size)))
        for path in study.data
        for file in _files_in(Path(path))
    ]
    for name, content in map(open_upload, study.uploads):
        files.append((name, read_prices(content, name)))
    found: dict[str, Source] = {}
    for file_name, series in files:
        for name, prices in series.items():
            if name in found:
                raise TailriskError(
                    f"Both {found[name].origin} and {file_name} hold a series {name}."
                )
            found[name] = Source(prices, file_name)
    if study.preset == "sample":
        sample = {
            name: Source(x, "sample shipped with arch") for name, x in sample_prices().items()
        }
        return sample | found
    return found


def asset_names(study: Study, local: dict[str, Source]) -> tuple[str, ...]:
    return study.assets or tuple(dict.fromkeys([*local, *study.tickers]))


def gather(study: Study) -> dict[str, Source]:
    local = local_sources(study)
    sources = {}
    for name in asset_names(study, local):
        if name in local:
            sources[name] = local[name]
        elif name in CATALOGUE or name in study.tickers or not local:
            ticker = CATALOGUE[name].ticker if name in CATALOGUE else name
            sources[name] = Source(yahoo.download(ticker), f"Yahoo {ticker}")
        else:
            raise TailriskError(
                f"There is no series {name}; the data hold {', '.join(local)}. "
                "If it is a Yahoo ticker, list it under tickers too."
            )
    if not sources:
        raise TailriskError("No market is chosen. Pick some, or give a price file.")
    return sources


def load_prices(study: Study) -> pd.DataFrame:
    """The study's prices from its start to its end, one column a series, before alignment."""
    series = {name: source.prices for name, source in gather(study).items()}
    return between_dates(pd.concat(series, axis=1, sort=True), study).rename_axis("date")


def between_dates(prices: pd.DataFrame, study: Study) -> pd.DataFrame:
    days = prices.index.to_numpy().astype("datetime64[D]")
    if study.start:
        prices, days = prices[days >= study.start], days[days >= study.start]
    return prices[days <= study.end] if study.end else prices
