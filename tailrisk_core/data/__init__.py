"""Only what programs written against earlier releases import from here."""
