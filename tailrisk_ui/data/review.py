"""Showing how each price file was understood, and correcting that."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from functools import lru_cache
from typing import Any

import pandas as pd
import streamlit as st

from tailrisk_core import Study, TailriskError
from tailrisk_data import (
    OVERRIDES,
    READING_CHOICES,
    Account,
    AmbiguousFileError,
    Preview,
    PriceFile,
    ReadOptions,
    Sheet,
    StudyFile,
    TooCostlyError,
    as_csv,
    first_rows,
    holdings_of,
    renamed,
    study_files,
)
from tailrisk_ui.data.markets import MARKET_THEN_MARK, with_assets
from tailrisk_ui.data.uploads import series_in, taking_up
from tailrisk_ui.web import controls, picks, show, state

_SIX_ROWS = 248  # pixels
_COLUMNS = ("date_column", "name_column", "columns")
_DECIDE_THE_SERIES = ("sheet", "table", *_COLUMNS)


def _override(setting: str, entry: StudyFile, picked: Sequence[str]) -> dict[str, Any]:
    study, prefix = state.current(), f"{entry.label}="
    others = [x for x in getattr(study, setting) if not x.startswith(prefix)]
    changes = {setting: others + [prefix + value for value in picked if value]}
    if isinstance(entry.place, str) and _problem(entry, study):  # it may now be read at last
        return changes | taking_up(study, series_in(study.replace(**changes), [entry.place]))
    return changes | (with_assets([]) if setting in _DECIDE_THE_SERIES else {})


def _choice(entry: StudyFile, setting: str, choices: Sequence[str]) -> None:
    now, field = getattr(entry.options(state.current()), setting), Study.model_fields[setting]
    many = setting == "columns"
    widget: Any = st.multiselect if many else st.selectbox
    controls.bound(
        widget,
        setting,
        shown=lambda _: list(now) if many else now or None,
        changes=lambda picked: _override(setting, entry, picked if many else [picked]),
        options=list(dict.fromkeys([*choices, *(now if many else filter(None, [now]))])),
        placeholder="Automatic",
        help=f"{(field.description or '').split('. ')[0]}.",
        **({} if many else {"index": None}),
    )


def _rename(file: PriceFile, label: str) -> None:
    study = state.current()
    old = picks.pick("Series", list(file.series), "A series of this file, as it names it.")
    now, prefix = renamed(study, label, old), f"{label}/{old}="

    def changes(typed: str) -> dict[str, Any]:
        new = " ".join(typed.split())[:80] or old
        kept = [item for item in study.rename if not item.startswith(prefix)]
        lists = ("assets", "order", "shift")
        found = {name: [new if x == now else x for x in getattr(study, name)] for name in lists}
        for name, mark in MARKET_THEN_MARK.items():
            parts = (item.rpartition(mark) for item in getattr(study, name))
            found[name] = [
                f"{new if asset == now else asset}{mark}{rest}" for asset, _, rest in parts
            ]
        rows = holdings_of(study).rows
        moved = [row._replace(asset=new) if row.asset == now else row for row in rows]
        held = {"holdings": as_csv(moved)} if moved != list(rows) else {}
        return found | held | {"rename": kept if new == old else [*kept, prefix + new]}

    controls.bound(
        st.text_input, "rename", shown=lambda _: now, changes=changes, label="Call it",
        help="The name to use everywhere.",
    )  # fmt: skip


def _problem(entry: StudyFile, study: Study) -> TailriskError | None:
    try:
        entry.read(study)
    except TailriskError as error:
        return error
    return None


def _pick_file(entries: list[StudyFile], study: Study) -> StudyFile:
    """One that cannot be read, or else the visitor's choice. Those in use come first."""

    def unused(entry: StudyFile) -> bool:
        return not any(
            renamed(study, entry.label, x) in study.assets for x in entry.read(study).series
        )

    return next((entry for entry in entries if _problem(entry, study)), None) or picks.pick(
        "File",
        sorted(entries, key=unused),
        "The file described here.",
        format_func=lambda entry: (
            f"{entry.label} (uploaded)" if entry.is_upload and study.data else entry.label
        ),
    )


def files_to_review(study: Study) -> list[StudyFile]:
    return [entry for entry in study_files(study) if entry.place != study.bundle_upload]


@lru_cache(maxsize=16)
def _preview(entry: StudyFile, encoding: str, separator: str) -> Preview:
    try:
        return first_rows(entry.content(), ReadOptions(encoding=encoding, separator=separator))
    except TailriskError:  # it is gone, or too large, as the page has said
        return Preview("", [])


def _shown_sheet(sheets: list[Sheet], wanted: str, problem: TailriskError | None) -> Sheet:
    """At first the one that the settings or the problem name, and else the fullest."""
    if len(sheets) == 1:
        return sheets[0]
    named = [
        i
        for i, sheet in enumerate(sheets)
        if wanted in (sheet.name, str(sheet.number)) or f"sheet {sheet.name}," in str(problem)
    ]
    first = named[0] if named else max(range(len(sheets)), key=lambda i: len(sheets[i].rows))
    names, about = [sheet.name for sheet in sheets], "The sheet whose first rows are shown."
    return sheets[picks.pick_position("Show the rows of", names, about, first)]


def _show_rows(sheet: Sheet, kind: str) -> None:
    headers = [str(i + 1) for i in range(len(sheet.columns))]
    lines = pd.Index(list(sheet.rows), name="Line")
    cells = pd.DataFrame(list(sheet.rows.values()), lines, headers, "str")
    cut = ""
    if sheet.width > len(headers):
        cut = f", in {len(headers)} of its {sheet.width:,} columns"
    show.note(f"The file's first rows{cut} ({kind}):")
    st.dataframe(cells, height=_SIX_ROWS if len(cells) > 6 else "content")


def _choices(entry: StudyFile, choices: Mapping[str, Sequence[str]]) -> None:
    settings = list(choices)
    for first in range(0, len(settings), 3):
        for column, setting in zip(st.columns(3), settings[first:], strict=False):
            with column:
                _choice(entry, setting, choices[setting])


def _correct(entry: StudyFile, study: Study, problem: TailriskError | None) -> None:
    """The question if there is one, the choice of columns, the rows to choose by, and the rest."""
    options = entry.options(study)
    costly = isinstance(problem, TooCostlyError)  # a second try would cost as much
    kind, sheets = ("", []) if costly else _preview(entry, options.encoding, options.separator)
    account = Account() if problem else entry.read(study).account
    asked = {problem.setting: problem.choices} if isinstance(problem, AmbiguousFileError) else {}
    _choices(entry, {setting: x for setting, x in asked.items() if setting not in _COLUMNS})
    first: dict[str, Sequence[str]] = {}
    if sheets:
        sheet = _shown_sheet(sheets, account.understood.get("Sheet", options.sheet), problem)
        first = dict.fromkeys(_COLUMNS, sheet.columns)
    if not problem:
        first["columns"] = account.columns
    first |= {setting: choices for setting, choices in asked.items() if setting in _COLUMNS}
    _choices(entry, first)
    if sheets:
        _show_rows(sheet, kind)
    rest: dict[str, Sequence[str]] = {x: () for x in OVERRIDES if getattr(options, x)}
    rest |= READING_CHOICES
    if len(sheets) > 1:
        rest["sheet"] = [x.name for x in sheets]
    if account.tables:
        rest["table"] = account.tables
    drawn = {*first, *asked}
    with st.expander("Correct the reading", key="correct-more") if problem else nullcontext():
        _choices(entry, {x: rest[x] for x in OVERRIDES if x in rest.keys() - drawn})


def one_file(study: Study) -> None:
    if not (entries := files_to_review(study)):
        return
    entry = _pick_file(entries, study)
    if problem := _problem(entry, study):
        _correct(entry, study, problem)
        return
    file = entry.read(study)
    correction = st.expander("Correct the reading", key="correct-reading", on_change="rerun")
    if correction.open:  # the file is unpacked again only for those who ask
        with correction:
            _correct(entry, study, None)
    found, rename = st.columns([3, 2], gap="medium")
    with found:
        rows = [*file.account.understood.items(), *(("Left out", x) for x in file.account.left_out)]
        show.table(pd.DataFrame(rows, columns=["What was understood", "Detail"]), "reading")
    with rename:
        _rename(file, entry.label)
