"""Say how far a slow model's fits have come. They are kept, so whatever follows finds them."""

import time

import streamlit as st

from tailrisk_core.analysis import FittedModel

_STEP = 0.25  # seconds between two reports, and before the first


def fitting(model: FittedModel) -> None:
    slot, count, last = st.empty(), len(model.assets), time.monotonic()
    try:
        for done, name in enumerate(model.assets, 1):
            model.margin(name)
            if time.monotonic() - last > _STEP:
                slot.progress(done / count, f"Fitted {done} of {count} markets")
                last = time.monotonic()
        with slot, st.spinner("Joining the markets"):
            _ = model.law
    finally:
        slot.empty()
