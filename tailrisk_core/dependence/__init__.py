"""Pair copulas and the vines built from them."""
