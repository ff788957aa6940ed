"""Aligned returns, the input of every model. It needs no pandas, so that workers start quickly."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailrisk_core.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Returns:
    """Log returns in percent as (days, assets). Equal contents are equal, and hash alike."""

    names: tuple[str, ...]
    dates: Array  # datetime64[D]
    values: Array
    warnings: tuple[str, ...] = ()  # about where they came from

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(repr(self.names).encode())
        digest.update(self.dates.tobytes())
        digest.update(self.values.tobytes())
        return digest.hexdigest()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Returns) and self.digest == other.digest

    def __len__(self) -> int:
        return len(self.dates)

    def __getitem__(self, rows: slice) -> "Returns":
        return Returns(self.names, self.dates[rows], self.values[rows])

    def seed(self, base: int) -> tuple[int, int]:
        """A seed fixed by the last date, and so the same on any worker."""
        return base, int((self.dates[-1] - np.datetime64("0001-01-01")).astype(int))
