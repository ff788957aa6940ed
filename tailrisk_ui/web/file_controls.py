"""Adding price files to the study, and taking them out."""

from collections.abc import Sequence
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from tailrisk_core.data.files import StudyFile, renamed
from tailrisk_core.data.reading.file import SUFFIXES
from tailrisk_core.data.uploads import store_upload, upload_name
from tailrisk_core.errors import TailriskError
from tailrisk_core.settings.data import DataSettings
from tailrisk_core.study import Study
from tailrisk_ui.web import controls, show, state
from tailrisk_ui.web.data_controls import with_assets


def _series_in(study: Study, keys: Sequence[str]) -> list[str]:
    """Those that can be read now; a file may still await an answer."""
    names = []
    for key in keys:
        try:
            file = StudyFile(upload_name(key), key).read(study)
        except TailriskError:
            continue
        names += [renamed(study, file.name, name) for name in file.series]
    return names


def _take_uploads(files: list[UploadedFile]) -> None:
    study, keys = state.current(), [store_upload(file.name, file.getvalue()) for file in files]
    names = _series_in(study, keys)
    changes: dict[str, Any] = {"uploads": list(dict.fromkeys([*study.uploads, *keys]))}
    if study.preset == "sample" or not names or not set(names) <= set(study.assets):
        kept = study.assets if study.preset == "custom" and names else ()
        changes |= with_assets(list(dict.fromkeys([*kept, *names])) if kept else [])
        changes |= {"preset": "custom"}
        if study.preset != "custom":  # the preset's dates may miss the file's
            changes |= {"start": None, "end": None, "test_start": None, "tickers": ()}
    state.change(**changes)


def _remove_upload(key: str) -> None:
    study = state.current()
    gone, rest = _series_in(study, [key]), [other for other in study.uploads if other != key]
    changes = with_assets([name for name in study.assets if name not in gone]) if gone else {}
    changes["uploads"] = rest
    if key == study.bundle_upload or not (
        rest or study.tickers or changes.get("assets", study.assets)
    ):
        # With no prices of its own left, the study goes back to those that the server began with.
        start = Study() if key in state.served_study().uploads else state.served_study()
        changes = with_assets(list(start.assets)) | {"test_start": start.test_start}
        changes |= {name: getattr(start, name) for name in DataSettings.model_fields}
    state.change(**changes)


def uploads(study: Study) -> None:
    controls.file_drop(
        "Your own prices",
        _take_uploads,
        type=[*SUFFIXES, ".txt"],
        accept_multiple_files=True,
        help="Price files as you have them. They stay on the machine that runs Tailrisk.",
    )
    for key in study.uploads:
        try:
            name = upload_name(key)
        except TailriskError:
            name = "a missing file"
        st.button(
            "Close the bundle" if key == study.bundle_upload else show.plain(f"Remove {name}"),
            key=f"remove:{key}",
            help="Take these prices out of the study.",
            on_click=_remove_upload,
            args=(key,),
            type="tertiary",
            icon=":material/close:",
        )
