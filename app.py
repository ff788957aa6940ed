"""The dashboard's entry point, `streamlit run app.py`, and its Overview page.

Streamlit imports this file once, to serve its `app`, and then runs it as a script for each visit.
"""

import streamlit as st

if __name__ != "__main__":
    from tailrisk_ui.server.start import MIDDLEWARE, lifespan

    app = st.App(__file__, middleware=MIDDLEWARE, lifespan=lifespan)
else:
    from tailrisk_core import fit
    from tailrisk_ui.data.markets import preset
    from tailrisk_ui.frame import page
    from tailrisk_ui.overview import figures, panels
    from tailrisk_ui.web import controls, progress, show

    with page("Overview") as study:
        with st.sidebar:
            preset()
            controls.levels()
        result = fit(study)
        progress.fitting(result.tomorrow)

        show.cards(*panels.cards(result))
        losses = figures.loss_distribution(result)
        show.answer(losses.sentence, panels.grave(result))
        forecast, record = st.columns([4, 5], gap="medium")
        with forecast:
            show.content(losses)
            show.note(losses.note)
            panels.health(result)
        with record:
            panels.track_record(result)
            panels.crash_pairs(result)
