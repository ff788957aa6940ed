"""Say how far a large book's fits have come. They are kept, so whatever follows finds them."""

import time
from collections.abc import Callable

import streamlit as st

from tailrisk_core import Fit
from tailrisk_core.returns.aligned import Returns

_STEP = 0.25  # seconds between two reports, and before the first


def _margins(fit: Fit, rows: Returns, then: str, finish: Callable[[], object]) -> None:
    if not fit.is_large:
        return
    slot, count, last = st.empty(), len(fit.assets), time.monotonic()
    try:
        for done, _ in enumerate(fit.model.each_margin(rows), 1):
            if time.monotonic() - last > _STEP:
                slot.progress(done / count, f"Fitted {done} of {count} markets")
                last = time.monotonic()
        with slot, st.spinner(then):
            finish()
    finally:
        slot.empty()


def forecast(fit: Fit) -> None:
    _margins(fit, fit.basis, "Fitting the vine, and drawing from it", lambda: fit.next_day)


def all_rows(fit: Fit) -> None:
    _margins(fit, fit.returns, "Fitting the vine", fit.view)
