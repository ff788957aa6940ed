"""Showing how each price file was understood, and correcting that."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from tailrisk_core import Study, TailriskError
from tailrisk_core.data.files import StudyFile, renamed, study_files
from tailrisk_core.data.holdings import as_csv, holdings_of
from tailrisk_core.data.reading.file import PriceFile
from tailrisk_core.data.reading.options import AmbiguousFileError
from tailrisk_core.study.data import READING_CHOICES
from tailrisk_ui.data.markets import MARKET_THEN_MARK, with_assets
from tailrisk_ui.data.uploads import series_in, taking_up
from tailrisk_ui.web import controls, picks, show, state


def _override(setting: str, entry: StudyFile, picked: Sequence[str]) -> dict[str, Any]:
    study, prefix = state.current(), f"{entry.name}="
    others = [x for x in getattr(study, setting) if not x.startswith(prefix)]
    changes = {setting: others + [prefix + value for value in picked if value]}
    if isinstance(entry.place, str) and _problem(entry, study):  # it may now be read at last
        return changes | taking_up(study, series_in(study.replace(**changes), [entry.place]))
    return changes | (with_assets([]) if setting in ("columns", "name_column", "sheet") else {})


def _choice(entry: StudyFile, setting: str, choices: Sequence[str]) -> None:
    now, field = getattr(entry.options(state.current()), setting), Study.model_fields[setting]
    many = setting == "columns"
    widget: Any = st.multiselect if many else st.selectbox
    controls.bound(
        widget,
        setting,
        shown=lambda _: list(now) if many else now or None,
        changes=lambda picked: _override(setting, entry, picked if many else [picked]),
        options=list(dict.fromkeys([*choices, *(now if many else [now] * bool(now))])),
        placeholder="Automatic",
        help=f"{(field.description or '').split('. ')[0]}.",
        **({} if many else {"index": None}),
    )


def _rename(file: PriceFile) -> None:
    study = state.current()
    old = picks.pick("Series", list(file.series), "A series of this file, as it names it.")
    now, prefix = renamed(study, file.name, old), f"{file.name}/{old}="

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
        return found | held | {"rename": kept + [prefix + new] * (new != old)}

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
            renamed(study, entry.name, x) in study.assets for x in entry.read(study).series
        )

    return next((entry for entry in entries if _problem(entry, study)), None) or picks.pick(
        "File",
        sorted(entries, key=unused),
        "The file described here.",
        format_func=lambda entry: entry.name + " (uploaded)" * bool(entry.is_upload and study.data),
    )


def files_to_review(study: Study) -> list[StudyFile]:
    return [entry for entry in study_files(study) if entry.place != study.bundle_upload]


def one_file(study: Study) -> None:
    if not (entries := files_to_review(study)):
        return
    entry = _pick_file(entries, study)
    problem = _problem(entry, study)
    file = None if problem else entry.read(study)
    asked = problem.setting if isinstance(problem, AmbiguousFileError) else ""
    found, correct = st.columns([3, 2], gap="medium")
    with found:
        if isinstance(problem, AmbiguousFileError):
            _choice(entry, asked, problem.choices)
        elif file:
            rows = [
                *file.account.understood.items(),
                *(("Left out", x) for x in file.account.left_out),
            ]
            show.table(pd.DataFrame(rows, columns=["What was understood", "Detail"]), "reading")
    choices: dict[str, Sequence[str]] = dict(READING_CHOICES)
    if file or entry.options(study).columns:
        choices = {"columns": file.account.columns if file else ()} | choices
    for setting in ("sheet", "date_column", "name_column"):
        if getattr(entry.options(study), setting):
            choices[setting] = ()
    with correct:
        if file:
            _rename(file)
        with st.expander("Correct the reading", key="correct-reading"):
            for setting in [name for name in choices if name != asked]:
                _choice(entry, setting, choices[setting])
