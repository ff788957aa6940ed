"""Put results on a page. Whatever may hold a user's text goes through `plain`."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from tailrisk_core import TailriskError
from tailrisk_core.analysis import FittedModel
from tailrisk_data import table_in_rows
from tailrisk_engine import Notice
from tailrisk_ui.exports.csv_file import csv_bytes, csv_parts
from tailrisk_ui.exports.latex import latex_bytes
from tailrisk_ui.formats import number_format, without_minus_zero
from tailrisk_ui.numbered import figure_in_rows
from tailrisk_ui.units import rough_time
from tailrisk_ui.view import View
from tailrisk_ui.web import notices as notice_boxes, sign_in, state
from tailrisk_ui.web.text import error as error, plain as plain

Card = tuple[str, str, str]  # a label, a value and its help
Tab = View | Callable[[], object]

_ROWS_IN_FULL, _ROWS_SENT = 24, 1000
_PATIENCE = 10  # seconds


def say(text: str) -> None:
    st.markdown(plain(text))


def note(text: str) -> None:
    if text:
        st.caption(plain(text))


def notices(several: Iterable[Notice]) -> None:
    notice_boxes.draw(several)


def answer(sentence: str, notices: Iterable[Notice] = (), of_prices: Iterable[Notice] = ()) -> None:
    """What stands above the tabs. It is one block, so a notice that appears redraws no tab."""
    with st.container(gap="xsmall"):
        say(sentence)
        notice_boxes.draw_beside_estimates(notices, of_prices)


def cards(*items: Card) -> None:
    per_row = len(items) if len(items) <= 6 else 4
    for first in range(0, len(items), per_row):
        for column, card in zip(st.columns(per_row), items[first:], strict=False):
            label, value, about = map(plain, card)
            column.metric(label, value, help=about, border=True)


def chart(figure: go.Figure, name: str, on_click: Callable[[Any], None] | None = None) -> None:
    """`on_click` is given the custom data of the point that was clicked."""
    figure, key = figure_in_rows(figure), f"chart:{name}"
    config = {"displaylogo": False, "modeBarButtons": [["toImage", "resetScale2d"]]}
    kind = state.view().get("Figures as", "png").lower()
    saved = {"format": "svg", "scale": 1} if kind == "svg" else {"format": "png", "scale": 3}
    config["toImageButtonOptions"] = saved | {"filename": name, "width": None, "height": None}
    if state.presenting():
        large = {"tickfont_size": 15, "title_font_size": 16}
        figure.update_layout(legend_font_size=15).update_xaxes(**large).update_yaxes(**large)

    def clicked() -> None:
        for point in st.session_state[key]["selection"]["points"][:1]:
            if on_click and (payload := point.get("customdata")):
                on_click(list(payload.values()) if isinstance(payload, dict) else payload)

    if on_click:
        st.plotly_chart(figure, key=key, config=config, on_select=clicked, selection_mode="points")
    else:
        st.plotly_chart(figure, key=key, config=config)


def charts(**figures: go.Figure) -> None:
    """Side by side."""
    for column, (name, figure) in zip(st.columns(len(figures)), figures.items(), strict=True):
        with column:
            chart(figure, name.replace("_", "-"))


def table(frame: pd.DataFrame, name: str, if_empty: str = "") -> None:
    if frame.empty:
        st.caption(if_empty or "There is nothing to list.")
        return
    frame = table_in_rows(frame)
    (_searchable if len(frame) > _ROWS_IN_FULL else _table)(frame, name)


def matching(frame: pd.DataFrame, query: str) -> pd.DataFrame:
    """The rows that hold every word of the query in their text, in either case."""
    for word in query.split():
        texts = frame.select_dtypes(exclude="number").astype("str").items()
        found = [cells.str.contains(word, case=False, regex=False) for _, cells in texts]
        frame = frame[pd.concat(found, axis=1).any(axis=1)] if found else frame[:0]
    return frame


@st.fragment  # so that a search computes nothing again
def _searchable(frame: pd.DataFrame, name: str) -> None:
    if not sign_in.is_admitted():  # a fragment runs without the page's own check
        st.rerun()
    query = st.text_input(
        "Search",
        key=f"search:{name}",
        placeholder=f"Search {len(frame):,} rows",
        label_visibility="collapsed",
        icon=":material/search:",
        help="Keep the rows that hold every word.",
        width=320,
    )
    if (found := matching(frame, query)).empty:
        st.caption("No row holds every word.")
    else:
        _table(found, name)


def _table(whole: pd.DataFrame, name: str) -> None:
    frame = whole[:_ROWS_SENT]
    formats = {
        column: st.column_config.NumberColumn(format=number_format(values).replace("%.0f", "%,.0f"))
        for column, values in frame.select_dtypes("float").items()
    }
    for column, texts in frame.select_dtypes("str").items():
        lengths = texts.str.len()
        if lengths.max() > max(lengths[:10].max(), len(column)):  # Streamlit measures ten rows
            formats[column] = st.column_config.TextColumn(width=min(9 * int(lengths.max()), 500))
    long = len(frame) > _ROWS_IN_FULL
    st.dataframe(
        without_minus_zero(frame),
        height="auto" if long else "content",
        hide_index=True,
        column_config=formats,
        placeholder="–",
    )
    with st.container(
        horizontal=True, gap="small", vertical_alignment="center", key=f"downloads-{name}"
    ):
        download(whole, name, "CSV")
        download(whole, name, "LaTeX", "tex")
        if len(whole) > len(frame):
            st.caption(
                f"The first {len(frame):,} of {len(whole):,} rows. A search or a download has all."
            )
        elif long:
            st.caption(f"Scroll the table for all {len(frame):,} rows.")


def download(frame: pd.DataFrame, name: str, label: str, suffix: str = "csv") -> None:
    _download(lambda: (csv_bytes if suffix == "csv" else latex_bytes)(frame), name, label, suffix)


def download_parts(parts: Callable[[], Iterable[pd.DataFrame]], name: str, label: str) -> None:
    """A long table, which is made only on the click."""
    _download(lambda: b"".join(csv_parts(parts())), name, label, "csv")


def _download(content: Callable[[], bytes], name: str, label: str, suffix: str) -> None:
    st.download_button(
        label,
        content,
        f"{name}.{suffix}",
        key=f"{suffix}:{name}",
        help="Download this table.",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def content(shown: View, on_click: Callable[[Any], None] | None = None) -> bool:
    """A view without its words. Gives whether there was anything to show."""
    with st.spinner(shown.waiting) if shown.waiting else nullcontext():
        made = shown.make()
    if isinstance(made, pd.DataFrame):
        table(made, shown.name, shown.if_empty)
        return not made.empty
    if isinstance(made, dict):
        charts(**made)
    else:
        chart(made, shown.name, on_click)
    return True


def views(*several: View, notices: Iterable[Notice] = ()) -> None:
    """Any notices stand between the sentence and what it describes."""
    for shown in several:
        if shown.sentence:
            say(shown.sentence)
        notice_boxes.draw(notices)
        if content(shown) and shown.note:
            note(shown.note)


def asked_for(label: str, seconds: float) -> bool:
    """Whether to do some work now. If it is long, it waits behind a button that gives its time."""
    key, study = f"asked:{label}", state.current()
    if seconds <= _PATIENCE or st.session_state.get(key) == study:
        return True
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            label,
            type="primary",
            help="With this many markets it waits to be asked for.",
            on_click=lambda: st.session_state.update({key: study}),
        )
        st.caption(f"It should take roughly {rough_time(seconds)}.")
    return False


def of_history(model: FittedModel, draw: Callable[[], object]) -> Tab:
    """A tab that only history has, on a page that may be showing the forecast."""

    def labelled() -> None:
        if model.name != "history":
            note("This tab describes history, whichever model is chosen.")
        draw()

    return labelled


def tabs(sections: Mapping[str, Tab]) -> None:
    """Only the open tab is computed."""
    key, entry = f"tabs:{state.topic()}", f"{state.topic()} tab"
    if key not in st.session_state or state.went_back():
        linked = state.view().get(entry, "")
        st.session_state[key] = linked if linked in sections else next(iter(sections))
    containers = st.tabs(list(sections), key=key, on_change="rerun")
    if entry in state.view() or not containers[0].open:
        state.view()[entry] = st.session_state[key]
    for container, draw in zip(containers, sections.values(), strict=True):
        if container.open:
            with container:
                try:
                    views(draw) if isinstance(draw, View) else draw()
                except TailriskError as refusal:  # below the tabs it would be off the screen
                    error(str(refusal))


def open_tab(label: str) -> None:
    st.session_state[f"tabs:{state.topic()}"] = label
