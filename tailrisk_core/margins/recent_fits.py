"""Keep fits by their window, so that a cache has room for any number of markets."""

from collections.abc import Callable
from functools import lru_cache, partial, wraps
from typing import Concatenate, ParamSpec, TypeVar

from tailrisk_core.returns.aligned import Returns

# A page reads two windows. A worker never goes back to one, so these bound its memory.
WINDOWS = 12
_FITS_A_MARKET, _FEWEST_FITS = 4, 128

Rest = ParamSpec("Rest")
Result = TypeVar("Result")


def kept_by_window(
    function: Callable[Concatenate[Returns, Rest], Result],
) -> Callable[Concatenate[Returns, Rest], Result]:
    @lru_cache(maxsize=WINDOWS)
    def within(window: Returns) -> Callable[..., Result]:
        room = max(_FITS_A_MARKET * len(window.names), _FEWEST_FITS)
        return lru_cache(maxsize=room)(partial(function, window))

    @wraps(function)
    def kept(window: Returns, /, *rest: Rest.args, **named: Rest.kwargs) -> Result:
        return within(window)(*rest, **named)

    return kept
