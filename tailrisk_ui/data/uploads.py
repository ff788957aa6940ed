"""Adding files of prices or of holdings to the study, and taking them out."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import streamlit as st
from streamlit.typing import UploadedFile

from tailrisk_core import Study, TailriskError, bundle
from tailrisk_core.study import uploaded_study
from tailrisk_data import (
    MAX_ASSETS,
    OVERRIDES,
    SUFFIXES,
    DataSettings,
    StudyFile,
    asset_names,
    held_assets,
    local_sources,
    looks_like_holdings,
    looks_like_rate,
    only_signals,
    read_holdings,
    renamed,
    store_uploads,
    upload_name,
)
from tailrisk_ui.data.markets import leaving_preset, settled, with_assets, with_holdings
from tailrisk_ui.web import controls, show, state

SAVED = (".toml", ".tailrisk")


def series_in(study: Study, keys: Sequence[str]) -> list[str]:
    """Those that can be read now; a file may still await an answer."""
    names = []
    for key in keys:
        with suppress(TailriskError):
            file = StudyFile(upload_name(key), key).read(study)
            names += [renamed(study, file.name, name) for name in file.series]
    return names


def _markets_among(study: Study, names: list[str]) -> list[str]:
    """Without the signals and the exchange rates."""
    signals = only_signals(study, names)
    rates = [name for name in names if study.currency and looks_like_rate(name, study.currency)]
    return [name for name in names if name not in (*signals, *rates)]


def taking_up(study: Study, names: list[str]) -> dict[str, Any]:
    """What changes when an upload brings these series."""
    if study.holdings:  # they name the markets
        return leaving_preset(study) if set(names) & set(held_assets(study)) else {}
    if names:
        names = _markets_among(study, names)
        if not (names or study.uploads):  # rates or signals alone must not displace the markets
            return {"assets": asset_names(study, local_sources(study))}
    if set(names) <= set(study.assets):  # none, or other prices for the same markets
        return {}
    if study.preset != "custom" and not study.bundle:
        return with_assets([]) | leaving_preset(study) | {"tickers": ()}
    if study.assets:
        return with_assets(list(dict.fromkeys([*study.assets, *names]))[:MAX_ASSETS])
    return {"weights": ()} if series_in(study, study.uploads) else with_assets([])


def _name_of(key: str) -> str:
    try:
        return upload_name(key)
    except TailriskError:
        return "a missing file"


def open_saved(file: UploadedFile) -> None:
    if bundle.is_bundle(content := file.getvalue()):
        state.adopt(bundle.read_bundle(content, file.name))
    else:
        state.adopt(uploaded_study(content, file.name, state.served_study()))


def _take_uploads(files: list[UploadedFile]) -> None:
    if saved := [x for x in files if x.name.lower().endswith(SAVED)]:
        if len(files) > 1:
            raise TailriskError(f"{saved[0].name} replaces the whole study. Give it by itself.")
        open_saved(saved[0])
        return
    books = [x for x in files if looks_like_holdings(x.getvalue())]
    if len(books) > 1:
        raise TailriskError(f"Both {books[0].name} and {books[1].name} are holdings. Give one.")
    for book in books:  # a bad one is refused before anything changes
        read_holdings(book.getvalue(), book.name)
    keys = store_uploads([(x.name, x.getvalue()) for x in files])
    held = [key for key, file in zip(keys, files, strict=True) if file in books]
    if prices := [key for key in keys if key not in held]:  # first, so that none is downloaded
        _take_prices(prices)
    if held:
        state.change(**with_holdings(held[0]))
    else:
        state.change(**settled({}))


def _take_prices(keys: list[str]) -> None:
    """A file takes the place of an earlier one of its name."""
    study = state.current()
    names = {_name_of(key) for key in keys if series_in(study, [key])}
    older = [x for x in study.uploads if _name_of(x) in names and x != study.bundle_upload]
    new, old = series_in(study, keys), series_in(study, older)
    changes = taking_up(study, [] if new == old else new)
    if (gone := set(old) - set(new)) and (assets := changes.get("assets", study.assets)):
        changes |= with_assets([name for name in assets if name not in gone])
    kept = [key for key in study.uploads if key not in older]
    state.change(uploads=list(dict.fromkeys([*kept, *keys])), **changes)


def _without(study: Study, key: str) -> dict[str, Any]:
    """The study's files and their settings, less one upload."""
    rest, name = [other for other in study.uploads if other != key], _name_of(key)
    changes: dict[str, Any] = {
        "uploads": rest,
        "bundle": "" if key == study.bundle_upload else study.bundle,
    }
    for setting in () if name in map(_name_of, rest) else ("rename", *OVERRIDES):
        items = getattr(study, setting)
        changes[setting] = [x for x in items if not x.startswith((f"{name}=", f"{name}/"))]
    return changes


def _remove_upload(key: str) -> None:
    study, served = state.current(), state.served_study()
    gone, changes = series_in(study, [key]), _without(study, key)
    others = _markets_among(study, series_in(study, changes["uploads"]))
    left = [x for x in study.assets or others if x not in gone]
    start = Study() if key in served.uploads else state.first_study()
    named = study.holdings or study.preset not in ("custom", "sample")
    if not gone or (named and not study.bundle):
        state.change(**changes)  # holdings and presets look for their markets elsewhere
    elif left or study.tickers:
        state.change(**changes, **with_assets(left))
    elif key == study.bundle_upload:
        state.adopt(start)
    else:  # with no prices of its own left, the study goes back to the server's
        start = start if start.method == study.method else start.replace(method=study.method)
        prices = {name: getattr(start, name) for name in (*DataSettings.model_fields, "test_start")}
        state.change(**with_assets(list(start.assets)) | prices | {"hedge": start.hedge})


def drop(label: str = "Your own prices or holdings") -> None:
    controls.file_drop(
        label,
        _take_uploads,
        type=[*SUFFIXES, ".txt", *SAVED],
        accept_multiple_files=True,
        help="Prices, exchange rates and a table of holdings, as you have them. The files stay on "
        "the machine that runs Tailrisk. A bundle or saved settings replace the whole study.",
    )


def _remove_holdings() -> None:
    state.change(**settled({"holdings": "", "currencies": (), "hedge": ()}))


def choose(study: Study) -> None:
    drop()
    if study.holdings:
        st.button(
            "Remove the holdings",
            help="Go back to equal weights.",
            on_click=_remove_holdings,
            type="tertiary",
            icon=":material/close:",
        )
    for key in study.uploads:
        st.button(
            "Close the bundle"
            if key == study.bundle_upload
            else show.plain(f"Remove {_name_of(key)}"),
            key=f"remove:{key}",
            help="Take these prices out of the study.",
            on_click=_remove_upload,
            args=(key,),
            type="tertiary",
            icon=":material/close:",
        )
