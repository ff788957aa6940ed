"""Everything that calls Streamlit: the page frame, the controls and the sections of pages."""
