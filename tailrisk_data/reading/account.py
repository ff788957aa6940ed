"""What the reader understood of a file, and what it left out."""

from dataclasses import dataclass, field


@dataclass
class Account:
    """`understood` is for the record; `warnings` should be seen even by those who do not ask."""

    understood: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)  # the choices, where several are stacked

    def include(self, table: "Account", sheet: str) -> None:
        """One table's account, under its sheet's name if that is given."""
        before, after = (f"Sheet {sheet}: ", f" (sheet {sheet})") if sheet else ("", "")
        self.understood |= {before + topic: text for topic, text in table.understood.items()}
        self.left_out += [line + after for line in table.left_out]
        self.warnings += [f"in sheet {sheet}, {x}" if sheet else x for x in table.warnings]
        self.columns += table.columns
        self.tables = max(self.tables, table.tables, key=len)


def some(items: list[str], most: int = 5) -> str:
    listed = ", ".join(items[:most])
    return f"{listed} and {len(items) - most:,} more" if len(items) > most else listed
