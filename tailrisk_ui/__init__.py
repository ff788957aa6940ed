"""The dashboard, its figures and the command line. None of it is public API."""
