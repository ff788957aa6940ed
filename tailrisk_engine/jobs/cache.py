"""Finished blocks on disk: one Parquet file each, checked on reading, the least used dropped."""

import contextlib
import hashlib
import json
import os
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.storage import home, write_atomically

Entry = dict[str, Array]  # arrays that share their first axis

FORMAT = 1


def folder() -> Path:
    return home() / "results"


def end_to_end(entries: Sequence[Entry]) -> Entry:
    """An array that only some have, since others are older, is NaN for the rest."""

    def part(entry: Entry, name: str, like: Array) -> Array:
        rows = len(next(iter(entry.values())))
        return entry[name] if name in entry else np.full((rows, *like.shape[1:]), np.nan)

    examples = {name: values for entry in entries for name, values in entry.items()}
    return {
        name: np.concatenate([part(x, name, like) for x in entries])
        for name, like in examples.items()
    }


def _checksum(key: str, entry: Entry) -> str:
    digest = hashlib.sha256(key.encode())
    for name, values in entry.items():
        digest.update(repr((name, values.shape)).encode())
        digest.update(
            repr(values.tolist()).encode() if values.dtype.kind == "U" else values.tobytes()
        )
    return digest.hexdigest()


def encode(key: str, entry: Entry) -> bytes:
    """One row, with each array flattened into a list; the shapes are in the metadata."""
    columns = {
        name: pa.ListArray.from_arrays([0, values.size], pa.array(values.ravel()))
        for name, values in entry.items()
    }
    shapes = {name: values.shape for name, values in entry.items()}
    about = {"format": FORMAT, "shapes": shapes, "sha256": _checksum(key, entry)}
    buffer = pa.BufferOutputStream()
    pq.write_table(
        pa.table(columns, metadata={"tailrisk": json.dumps(about)}), buffer, use_dictionary=False
    )
    return bytes(buffer.getvalue())


def decode(key: str, content: bytes) -> Entry | None:
    """None if the content is damaged, or belongs to another key."""
    try:
        table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
        about = json.loads(table.schema.metadata[b"tailrisk"])
        entry = {}
        for name, shape in about["shapes"].items():
            values = table[name].chunk(0).values
            flat = (
                np.array(values.to_pylist())
                if pa.types.is_string(values.type)
                else values.to_numpy()
            )
            entry[name] = flat.reshape(shape)
        intact = about["format"] == FORMAT and about["sha256"] == _checksum(key, entry)
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
    return entry if intact else None


def _path(key: str) -> Path:
    return folder() / f"{key}.parquet"


def contains(key: str) -> bool:
    return _path(key).is_file()


def load(key: str) -> Entry | None:
    try:
        content = _path(key).read_bytes()
    except OSError:
        return None
    with contextlib.suppress(OSError):
        os.utime(_path(key))
    return decode(key, content)


def save(key: str, entry: Entry) -> None:
    write_atomically(_path(key), encode(key, entry))


def _files() -> list[tuple[float, int, Path]]:
    found = []
    for path in folder().glob("*"):
        with contextlib.suppress(OSError):  # another process may be trimming too
            found.append((path.stat().st_mtime, path.stat().st_size, path))
    return sorted(found)


def size() -> int:
    return sum(length for _, length, _ in _files())


def trim(limit: float) -> None:
    """Drop the least recently used entries down to `limit` bytes, and abandoned partial files."""
    files = _files()
    excess = sum(length for _, length, _ in files) - limit
    for used, length, path in files:
        if time.time() - used > 3600 if path.suffix == ".part" else excess > 0:
            with contextlib.suppress(OSError):
                path.unlink()
            excess -= length
