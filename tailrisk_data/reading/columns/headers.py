"""Which columns hold the prices, and what their series are called."""

from collections import defaultdict
from dataclasses import dataclass, field as dataclass_field
from functools import cached_property
from typing import NamedTuple

from tailrisk_data.reading.options import AmbiguousFileError, quoted
from tailrisk_data.reading.tables.layout import Layout
from tailrisk_data.reading.vocabulary import (
    DATE_WORDS,
    NAME_WORDS,
    Field,
    cut_compound,
    extreme_of,
    field_of,
    is_common,
    plain,
    split_compound,
)
from tailrisk_engine import TailriskError

_BLOOMBERG_KEYS = (" Index", " Equity", " Curncy", " Comdty", " Govt")


class Pick(NamedTuple):
    column: int
    name: str  # empty for a series that the file does not name


@dataclass(frozen=True)
class Header:
    """The header of the given numeric columns."""

    layout: Layout
    numeric: list[int]
    of_fields: bool = False  # the columns are known to be one instrument's
    roles: dict[int, str] = dataclass_field(
        default_factory=dict
    )  # a close, high and low that the rows show

    @cached_property
    def row(self) -> list[str]:
        """The row that names fields if there is one, and else the one that names series."""
        head, date = self.layout.head, self.layout.date_columns[0]
        filled = [row for row in head if any(row[c] for c in self.numeric)]

        def merit(row: list[str]) -> tuple[int, ...]:
            titles, label = [row[c] for c in self.numeric], plain(row[date])
            return (
                sum(field_of(title) is not None for title in titles) * (row in head[:3]),
                label in DATE_WORDS,
                all(titles) and len(set(titles)) == len(titles),
                not label or label in NAME_WORDS,
            )

        return max(filled, key=merit, default=[""] * len(self.layout.grid.columns))

    def title(self, column: int) -> str:
        return self.row[column] or str(column + 1)

    def _spread(self, row: list[str]) -> list[str]:
        """A name above a group of columns holds for all of them, as in merged cells."""
        names, dates = list(row), self.layout.date_columns
        if len(dates) == 1 and not names[dates[0]].endswith(_BLOOMBERG_KEYS):
            names[dates[0]] = ""
        for column in range(1, len(names)):
            if not names[column] and column not in dates:
                names[column] = names[column - 1]
        return names

    def _names_above(self, columns: list[int]) -> list[str] | None:
        """Names from another header row, if they tell the columns apart or are labelled as such."""
        main, date = self.row, self.layout.date_columns[0]
        repeated = len({main[c] for c in columns}) < len(columns)
        for row in sorted(self.layout.head, key=lambda row: plain(row[date]) not in NAME_WORDS):
            names = self._spread(row)
            found = [names[c] for c in columns]
            if row == main or not all(found) or all(field_of(x) is not None for x in found):
                continue
            distinct = len({(names[c], main[c]) for c in columns}) == len(columns)
            named = plain(row[date]) in NAME_WORDS or found[0].endswith(_BLOOMBERG_KEYS)
            if distinct and (repeated or named):
                return names
        return None

    def picks(self, wanted: tuple[str, ...]) -> list[Pick]:
        row, titles = self.row, {c: self.title(c) for c in self.numeric}
        if wanted:
            chosen = [c for title in wanted for c in self.layout.find(title, "columns", titles)]
            chosen = list(dict.fromkeys(chosen))
            names = self._names_above(chosen)
            if names and len({names[c] for c in chosen}) == len(chosen):
                return [Pick(c, names[c]) for c in chosen]
            alone = len(chosen) == 1 and (not row[chosen[0]] or is_common(row[chosen[0]]))
            return [Pick(c, "" if alone else titles[c]) for c in chosen]
        if self.roles:
            return [Pick(c, "") for c, role in self.roles.items() if role == "close"]
        if len(self.numeric) > 1 and not any(row[c] for c in self.numeric):
            raise self.which("it has no header to say which column holds the closing prices")
        return self._by_field() or self._by_compound() or self._wide()

    @cached_property
    def _fields(self) -> dict[int, Field]:
        return {c: kind for c in self.numeric if (kind := field_of(self.row[c])) is not None}

    def has_field(self, column: int) -> bool:
        return column in self._fields or column in self._compounds

    @property
    def names_its_prices(self) -> bool:
        try:
            return bool(self._by_field() or self._by_compound())
        except AmbiguousFileError:
            return False

    def choice(self, column: int) -> str:
        """What a setting can call a column: its header, unless that is shared or would be split."""
        title = self.title(column)
        usable = self.row.count(title) == 1 and not {",", "="} & set(title)
        return title if usable else str(column + 1)

    def which(self, cause: str, columns: list[int] | None = None) -> AmbiguousFileError:
        return AmbiguousFileError(cause, "columns", list(map(self.choice, columns or self.numeric)))

    def _best(self, labelled: dict[int, tuple[str, Field]]) -> list[Pick]:
        """Each series' best field."""
        groups = defaultdict(list)
        for column, (name, field) in labelled.items():
            groups[name].append((field, column))
        picks = []
        for name, members in groups.items():
            best = max(members)[0]
            columns = [column for field, column in members if field == best]
            columns = [c for c in columns if is_common(self.row[c])] or columns
            if best == Field.OTHER:
                raise self.which(f"it has no closing price{f' for {name}' if name else ''}")
            if len(columns) > 1:
                numbers = [str(column + 1) for column in columns]
                cause = (
                    f"several columns could be the close, such as {quoted(self.row[columns[0]])}"
                )
                raise AmbiguousFileError(cause, "columns", numbers)
            picks.append(Pick(columns[0], name))
        return picks

    def _by_field(self) -> list[Pick]:
        """For headers such as Open, Close and Volume. LOW or PRICE among tickers is a ticker."""
        row, fields = self.row, self._fields
        prices = [row[c] for c, field in fields.items() if field]
        if (self.of_fields and prices) or len(set(prices)) < len(prices):  # no ticker comes twice
            mostly = True
        elif len(self.numeric) == 1 and not is_common(row[self.numeric[0]]):
            return []
        else:
            mostly = 2 * len(fields) > len(self.numeric) and (
                len(fields) > 1 or row[min(fields)] != "LOW"
            )
        if not (mostly or max(fields.values(), default=0) >= Field.CLOSE):
            return []
        names = self._names_above(list(fields)) or [""] * len(row)
        return self._best({c: (names[c], field) for c, field in fields.items()})

    @cached_property
    def _compounds(self) -> dict[int, tuple[str, str]]:
        """Series and field, in whichever order finds more prices."""
        either_way = (
            {c: cut for c in self.numeric if (cut := cut_compound(self.row[c], field_first))}
            for field_first in (False, True)
        )
        return max(either_way, key=lambda cuts: sum(field_of(x) or 0 for _, x in cuts.values()))

    def by_series(self) -> list[dict[int, str]]:
        """For each series, its columns with their fields' words. A bare name heads a close."""
        if self.roles:
            return [self.roles]
        row = self.row
        fields = {c for c in self.numeric if field_of(row[c]) is not None or extreme_of(row[c])}
        names = (self._names_above(sorted(fields)) if fields else None) or [""] * len(row)
        groups: dict[tuple[int, str], dict[int, str]] = defaultdict(dict)
        for c in self.numeric:
            name, word = (
                (names[c], row[c]) if c in fields else self._compounds.get(c, (row[c], "close"))
            )
            groups[self.layout.date_column_of(c), name][c] = word
        return [words for words in groups.values() if len(words) > 2]

    def _by_compound(self) -> list[Pick]:
        row = self.row
        parts = {c: (name, field_of(x) or Field.OTHER) for c, (name, x) in self._compounds.items()}
        if len({name for name, _ in parts.values()}) == len(parts):
            return []
        priced = {name for name, field in parts.values() if field != Field.OTHER}
        named = {row[c] for c in self.numeric if c not in parts and field_of(row[c]) is None}
        parts = {c: part for c, part in parts.items() if part[0] in priced or part[0] not in named}
        return self._best(parts) + [Pick(c, row[c]) for c in self.numeric if row[c] in named]

    def _wide(self) -> list[Pick]:
        row, fields = self.row, self._fields
        names = (
            self._names_above(self.numeric)
            if len({row[c] for c in self.numeric}) == 1 < len(self.numeric)
            else None
        )
        picks = []
        for column in self.numeric:
            title, date = row[column], self.layout.date_column_of(column)
            compound = split_compound(title)
            ticker = title in ("LOW", "OPEN", "CHG")
            if fields.get(column) == Field.OTHER and not ticker:
                continue
            if compound and compound[1] == Field.OTHER and compound[0] in row:
                continue
            if len(self.layout.date_columns) > 1:
                title = title or row[date]
            picks.append(Pick(column, names[column] if names else title))
        if not picks:
            raise self.which("it has no closing price")
        if len(picks) > 1:
            for pick in picks:
                if not pick.name:
                    raise TailriskError(
                        f"column {pick.column + 1} has numbers but no header. If a number holds "
                        "the separator, it needs quotes."
                    )
        return picks
