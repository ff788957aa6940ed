"""Tables as files. In each format, users' text stays text."""
