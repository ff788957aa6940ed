"""Prices lined up into returns, with each market's calendar, ranges and signals."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
