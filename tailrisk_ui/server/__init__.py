"""What stands in front of Streamlit: the guard, and the sign-in that it asks for."""
