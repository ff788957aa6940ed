"""Pair copulas, still or moving through time, and the vines built from them."""
