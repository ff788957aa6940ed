"""One file that holds a study, its prices and its finished backtest.

Members are read by their fixed names and never unpacked to disk. Results are stored under keys
that hold the bundle's digest, so a forged one reaches nobody who has not opened it.
"""

import hashlib
import io
import zipfile
import zlib
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tailrisk_core.backtesting import cache
from tailrisk_core.backtesting.plan import Plan, plan_backtest
from tailrisk_core.backtesting.record import Track
from tailrisk_core.backtesting.results import Backtest
from tailrisk_core.data.alignment import study_returns
from tailrisk_core.data.files import OVERRIDES
from tailrisk_core.data.reading.file import read_prices
from tailrisk_core.data.reading.options import MAX_UNPACKED_BYTES, ReadOptions
from tailrisk_core.data.sources import load_prices
from tailrisk_core.data.uploads import store_upload
from tailrisk_core.errors import TailriskError
from tailrisk_core.storage import write_output
from tailrisk_core.study import Study
from tailrisk_core.study_formats import parse_toml, to_toml

FORMAT = "1"
_PRICES = "prices.parquet"


def stored_backtest(study: Study) -> Backtest | None:
    """The study's backtest, if all of it has been run."""
    try:
        plan = plan_backtest(study, study_returns(study))
    except TailriskError:
        return None
    job = plan.job()
    return plan.result(job) if job.load() else None


def bundle_bytes(study: Study, backtest: Backtest | None) -> bytes:
    prices = load_prices(study)
    returns = study_returns(study, prices)
    # Columns are numbered, so that no name can be taken for a header word when they are read.
    table = prices.set_axis([f"S{i}" for i in range(prices.shape[1])], axis=1)
    table.attrs.clear()
    sources = dict.fromkeys(("data", "uploads", "tickers", "rename", *OVERRIDES), ())
    alone = study.replace(**sources, bundle="", assets=returns.names, data_digest="")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("format", FORMAT)
        archive.writestr("study.toml", to_toml(alone))
        archive.writestr(_PRICES, table.to_parquet())
        for i, (model, track) in enumerate(backtest.tracks.items() if backtest else ()):
            archive.writestr(f"backtest/{i}.parquet", cache.encode(model, vars(track)))
    return buffer.getvalue()


def _members(content: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            listed = archive.infolist()
            if len(listed) > 100 or sum(x.file_size for x in listed) > MAX_UNPACKED_BYTES:
                raise TailriskError("it unpacks to far more than a study needs.")
            members = {x.filename: archive.open(x).read(x.file_size + 1) for x in listed}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, UnicodeError):
        raise TailriskError("it is damaged, or is no bundle.") from None
    if not {"format", "study.toml", _PRICES} <= members.keys():
        raise TailriskError("it lacks a study or its prices.")
    if members["format"] != FORMAT.encode():
        raise TailriskError("it needs a newer Tailrisk.")
    return members


def _track(model: str, content: bytes, plan: Plan) -> cache.Entry:
    days, assets, levels = (
        sum(x.size for x in plan.tasks),
        len(plan.returns.names),
        len(plan.study.levels),
    )
    shapes: dict[str, tuple[int, ...]] = dict.fromkeys(
        ("var", "es", "tail_spread"), (days, assets + 1, levels)
    )
    shapes |= dict.fromkeys(("deviation", "pit"), (days, assets + 1))
    shapes |= {
        "source_var": (days, assets, levels),
        "covar": (days, assets, assets, levels),
        "flag": (days,),
    }
    try:
        about = pq.read_metadata(pa.BufferReader(content))
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        count = sum(x.column(i).num_values for x in groups for i in range(x.num_columns))
        sound = count == sum(np.prod(x) for x in shapes.values())
    except (pa.ArrowException, OSError):
        sound = False
    entry = (cache.decode(model, content) if sound else None) or {}
    kinds = {field.name: "U" if field.name == "flag" else "f" for field in fields(Track)}
    if {name: (x.shape, x.dtype.kind) for name, x in entry.items()} != {
        x: (shapes[x], kinds[x]) for x in kinds
    }:
        raise TailriskError(f"its backtest of {model} is damaged, or is of other settings.")
    return entry


def _open(content: bytes) -> Study:
    """Everything is checked before anything is stored."""
    members, digest = _members(content), hashlib.sha256(content).hexdigest()[:32]
    settings = parse_toml(members["study.toml"], "its study")
    study = Study(**(settings | dict.fromkeys(("data", "uploads", "tickers", *OVERRIDES), ())))
    series = read_prices(members[_PRICES], _PRICES, ReadOptions(values="prices")).series
    if list(series) != [f"S{i}" for i in range(len(study.assets))]:
        raise TailriskError("its prices are not those of its study.")
    rename = [f"{_PRICES}/{old}={new}" for old, new in zip(series, study.assets, strict=True)]
    study = study.replace(rename=rename, values=[f"{_PRICES}=prices"], bundle=digest)
    prices = pd.concat(series, axis=1, sort=True).set_axis(study.assets, axis=1)
    returns, entries = study_returns(study, prices), {}
    if "backtest/0.parquet" in members:
        plan = plan_backtest(study, returns)
        ends = np.cumsum([task.size for task in plan.tasks])
        for i, model in enumerate(plan.keys[0]):
            track = _track(model, members.get(f"backtest/{i}.parquet", b""), plan)
            for keys, task, end in zip(plan.keys, plan.tasks, ends, strict=True):
                entries[keys[model]] = {name: x[end - task.size : end] for name, x in track.items()}
    upload = store_upload(_PRICES, members[_PRICES])
    for key, entry in entries.items():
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
    """With the study's backtest, if that has been run."""
    write_output(Path(path), bundle_bytes(study, stored_backtest(study)))
