"""What the reader understood of a file, and what it left out."""

from dataclasses import dataclass, field


@dataclass
class Account:
    """`understood` is for the record; `warnings` should be seen even by those who do not ask."""

    understood: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)


def some(items: list[str], most: int = 5) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" * (len(items) > most))
