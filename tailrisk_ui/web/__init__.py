"""What all pages share, in Streamlit: the state, the controls and the drawing."""
