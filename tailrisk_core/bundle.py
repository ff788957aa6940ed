"""One file that holds a study, its prices and signals, and its finished backtests.

Members are read by their fixed names and never unpacked to disk. Results are stored under keys
that hold the bundle's digest, so a forged one reaches nobody who has not opened it.
"""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from tailrisk_core.backtesting.allocation_job import AllocationRace
from tailrisk_core.backtesting.finished import Finished, finished_runs, unfinished_rivals
from tailrisk_core.backtesting.plan import plan_backtest
from tailrisk_core.evaluation.record import Track
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.returns.alignment import study_returns
from tailrisk_core.returns.needs import study_prices
from tailrisk_core.returns.saving import as_used, changes_named
from tailrisk_core.study import Study
from tailrisk_core.study.formats import parse_toml, to_toml
from tailrisk_data import (
    MAX_UNPACKED_BYTES,
    OVERRIDES,
    PriceFile,
    Prices,
    ReadOptions,
    confined,
    is_numbered,
    is_path,
    is_upload_key,
    read_prices,
    store_upload,
    table_in_rows,
)
from tailrisk_engine import TailriskError, write_output
from tailrisk_engine.jobs import Job, cache

FORMAT = "1"
# Only for a bundle that names rivals as not run, which a reader of format 1 would call damaged.
FORMAT_WITH_UNFINISHED = "1.1"
_UNFINISHED = "backtest/unfinished.txt"
_PRICES = "prices.parquet"

Shapes = dict[str, tuple[int, ...]]  # of one day's results


def _digest_of_inputs(members: dict[str, bytes]) -> bytes:
    return hashlib.sha256(members["study.toml"] + members[_PRICES]).hexdigest().encode()


def _numbered(letter: str, names: Sequence[str]) -> dict[str, str]:
    """Columns are numbered, so that no name can be taken for a header word when they are read."""
    return {f"{letter}{i}": name for i, name in enumerate(names)}


def _price_table(prices: Prices, used: Study) -> pd.DataFrame:
    """Assets, rates, the signals that are neither, and then highs and lows."""
    assets, closes = _numbered("S", used.assets), prices.closes
    columns = {column: closes[name] for column, name in assets.items()}
    columns |= {name: closes[name] for name in prices.rates}
    for column, name in _numbered("X", used.signals).items():
        if name in prices.signals and name not in closes:
            columns[column] = prices.signals[name]
    for column, name in assets.items():
        if (ranges := prices.ranges.get(name)) is not None:
            columns |= {f"{column}.{x}": ranges[x].reindex(closes.index) for x in ranges}
    table = pd.concat(columns, axis=1, sort=True).rename_axis("date")
    return table_in_rows(table.reset_index()) if is_numbered(table.index) else table


def bundle_bytes(study: Study, runs: Finished) -> bytes:
    backtest, comparison = runs
    prices = study_prices(study)
    returns = study_returns(study, prices)
    sources: dict[str, tuple[str, ...]] = dict.fromkeys(
        ("data", "uploads", "tickers", "rename", *OVERRIDES), ()
    )
    sources["values"] = tuple(changes_named(returns))
    quoted = (
        returns.quotes.currencies if returns.quotes and (study.holdings or study.currency) else {}
    )
    alone = as_used(study, returns).replace(
        **sources,
        bundle="",
        assets=returns.chosen,
        data_digest="",
        currencies=[f"{x}={quoted[x]}" for x in quoted],
    )
    unfinished = unfinished_rivals(study, backtest) if backtest else []
    table, buffer = _price_table(prices, alone), io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("format", FORMAT_WITH_UNFINISHED if unfinished else FORMAT)
        if unfinished:
            archive.writestr(_UNFINISHED, "\n".join(unfinished))
        inputs = {"study.toml": to_toml(alone).encode(), _PRICES: table.to_parquet()}
        for name, content in inputs.items():
            archive.writestr(name, content)
        archive.writestr("inputs.sha256", _digest_of_inputs(inputs))
        for i, (model, track) in enumerate(backtest.tracks.items() if backtest else ()):
            archive.writestr(f"backtest/{i}.parquet", cache.encode(model, vars(track)))
        if comparison:
            for i, (model, entry) in enumerate(
                zip(("study", study.versus), comparison.joined(), strict=True)
            ):
                archive.writestr(f"portfolios/{i}.parquet", cache.encode(model, entry))
    return buffer.getvalue()


def _members(content: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            listed = archive.infolist()
            if len(listed) > 100 or sum(x.file_size for x in listed) > MAX_UNPACKED_BYTES:
                raise TailriskError("it unpacks to far more than a study needs.")
            if any(x.compress_type > zipfile.ZIP_DEFLATED for x in listed):  # these have no bound
                raise TailriskError("it was packed again by another method.")
            members = {x.filename: archive.open(x).read(x.file_size + 1) for x in listed}
    except TailriskError:  # it is a ValueError too
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError):
        raise TailriskError("it is damaged, or is no bundle.") from None
    if not {"format", "study.toml", _PRICES} <= members.keys():
        raise TailriskError("it lacks a study or its prices.")
    if members["format"] not in (FORMAT.encode(), FORMAT_WITH_UNFINISHED.encode()):
        raise TailriskError("it needs a newer Tailrisk.")
    return members


def _entry(content: bytes, model: str, days: int, shapes: Shapes, later: Shapes) -> cache.Entry:
    """Older bundles lack some of the `later` fields."""
    entry = cache.decode(model, content) or {}
    shapes = shapes | {name: x for name, x in later.items() if name in entry}
    expected = {name: ((days, *x), "U" if name == "flag" else "f") for name, x in shapes.items()}
    if {name: (x.shape, x.dtype.kind) for name, x in entry.items()} != expected:
        raise TailriskError(f"its backtest of {model} is damaged, or is of other settings.")
    return entry


def _results(members: dict[str, bytes], study: Study, returns: Returns) -> dict[str, cache.Entry]:
    """The bundle's backtests, cut into the blocks that the store holds."""

    def blocks(
        folder: str, job: Job, models: Sequence[str], shapes: Shapes, later: Shapes
    ) -> dict[str, cache.Entry]:
        contents = (members.get(f"{folder}/{i}.parquet", b"") for i in range(len(models)))
        return job.split(
            [
                confined(_entry, content, x, job.total, shapes, later)
                for x, content in zip(models, contents, strict=True)
            ]
        )

    assets, levels = len(returns.names), len(study.levels)
    entries: dict[str, cache.Entry] = {}
    if "backtest/0.parquet" in members:
        unfinished = members.get(_UNFINISHED, b"").splitlines()
        rivals = [x for x in study.compare if x.encode() not in unfinished]
        plan, models = plan_backtest(study, returns).with_rivals(rivals), ("study", *rivals)
        shapes = Track.shapes(assets, levels, plan.pairs)
        later = Track.later_shapes(shapes["covar"])
        entries |= blocks("backtest", plan.job(), models, shapes, later)
    if "portfolios/0.parquet" in members:
        job, models = AllocationRace(study, returns).job(), ("study", study.versus)
        entries |= blocks(
            "portfolios", job, models, {"weights": (len(returns.assets),), "flag": ()}, {}
        )
    digest = _digest_of_inputs(members)
    if entries and members.get("inputs.sha256", digest) != digest:
        raise TailriskError(
            "its settings or prices were edited after its backtest was run. Open the original, "
            "and change the settings there."
        )
    return entries


def _as_given(file: PriceFile, names: dict[str, str]) -> pd.DataFrame:
    """In two levels of columns, as `study_returns` takes highs and lows."""
    columns = {("Close", names.get(x, x)): closes for x, closes in file.series.items()}
    for x, ranges in file.ranges.items():
        columns |= {(kind.title(), names.get(x, x)): ranges[kind] for kind in ranges}
    return pd.concat(columns, axis=1, sort=True)


def _open(content: bytes) -> Study:
    """Everything is checked before anything is stored."""
    members, digest = _members(content), hashlib.sha256(content).hexdigest()[:32]
    # A bundle from before these settings chose every pair and edge, whatever its method.
    earlier = {"covar_pairs": "all", "chosen_edges": None}
    settings = earlier | parse_toml(members["study.toml"], "its study")
    unread = ("data", "uploads", "tickers", *(x for x in OVERRIDES if x != "values"))
    study = Study(**(settings | dict.fromkeys(unread, ())))
    file = read_prices(members[_PRICES], _PRICES, ReadOptions(values="prices"))
    assets = _numbered("S", study.assets)
    rates = [name for name in file.series if study.currency and name[3:] == study.currency]
    signals = {x: name for x, name in _numbered("X", study.signals).items() if x in file.series}
    names = assets | signals
    distinct = len({*names.values(), *rates}) == len(file.series)
    if list(file.series) != [*assets, *rates, *signals] or not distinct:
        raise TailriskError("its prices are not those of its study.")
    if is_path(study.holdings) or is_upload_key(study.holdings):
        raise TailriskError("its holdings are not inside it.")
    rename = [f"{_PRICES}/{old}={new}" for old, new in names.items()]
    changes = [f"{x}=changes" for x in names.values() if study.levels_named.get(x) == "changes"]
    study = study.replace(rename=rename, values=[*changes, f"{_PRICES}=prices"], bundle=digest)
    entries = _results(members, study, study_returns(study, _as_given(file, names)))
    upload = store_upload(_PRICES, members[_PRICES])
    for key, entry in entries.items():
        if cache.load(key) is None:  # else a rerun's fuller results would be lost
            cache.save(key, entry)
    return study.replace(uploads=[upload])


def is_bundle(content: bytes) -> bool:
    return content.startswith(b"PK")


def read_bundle(content: bytes, file_name: str) -> Study:
    try:
        return _open(content)
    except TailriskError as error:
        raise TailriskError(f"Could not open {file_name}: {error}") from None


def open_bundle(path: str | Path) -> Study:
    """Put a bundle's prices and backtest in the store, and give its study."""
    try:
        return read_bundle(Path(path).read_bytes(), Path(path).name)
    except OSError as error:
        raise TailriskError(f"Could not read {path}: {error.strerror}.") from None


def save_bundle(study: Study, path: str | Path) -> None:
    """With each model's backtest and the comparison of portfolios, if they are finished."""
    write_output(Path(path), bundle_bytes(study, finished_runs(study)))
