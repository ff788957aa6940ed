"""Parts of numba that it does not promise to keep. Whoever asks for one must manage without it."""

from importlib import import_module
from typing import Any


def internal(module: str, name: str) -> Any:
    """None if this version of numba has no such thing."""
    try:
        return getattr(import_module(f"numba.core.{module}"), name, None)
    except ImportError:
        return None
