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
    from tailrisk_ui.notes import of_ended_prices
    from tailrisk_ui.overview import figures, panels
    from tailrisk_ui.web import controls, progress, show

    with page("Overview") as study:
        with st.sidebar:
            preset()
            controls.levels()
        result = fit(study)
        progress.forecast(result)

        show.cards(*panels.cards(result))
        losses = figures.loss_distribution(result)
        show.answer(losses.sentence, of_ended_prices(result.returns.warnings))
        forecast, record = st.columns([4, 5], gap="medium")
        with forecast:
            show.content(losses)
            show.note(losses.note)
            panels.health(result)
        with record:
            tested = st.container()
            panels.crash_pairs(result)
            with tested:  # last, as it must look for a stored backtest
                panels.track_record(result)
