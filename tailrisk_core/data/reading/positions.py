"""Read a table of holdings."""

import csv
from typing import NamedTuple

CASH = "CASH"


class Holding(NamedTuple):
    """It has a quantity or a value, never both. A value is in the base currency."""

    asset: str
    quantity: float | None
    value: float | None
    currency: str = ""  # of the asset's prices, or of the cash, as written: GBp is pence


class Holdings(NamedTuple):
    rows: tuple[Holding, ...]
    warnings: tuple[str, ...] = ()  # what was left out or is in doubt


def read_holdings(content: bytes, file_name: str) -> Holdings:
    def number(cell: str | None) -> float | None:
        return float(cell) if cell else None

    return Holdings(
        tuple(
            Holding(
                x["asset"],
                number(x.get("quantity")),
                number(x.get("value")),
                x.get("currency") or "",
            )
            for x in csv.DictReader(content.decode().splitlines())
        )
    )
