"""Every setting: its group, its presets, its formats, and the specs that each stage sees."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
