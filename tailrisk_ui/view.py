"""A view is written once, as a pure function of results. Pages and the report both show it."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, NamedTuple, ParamSpec

Results = ParamSpec("Results")
Text = str | Callable[..., str]


class Guide(NamedTuple):
    """How to read a topic's page."""

    text: str  # Markdown
    formula: str
    source: str


class View(NamedTuple):
    """Its words are text, never Markdown or HTML."""

    make: Callable[[], Any]  # a table, a figure, or figures by name to stand side by side
    name: str  # of its download
    title: str  # in the report
    sentence: str
    note: str
    waiting: str  # said while a slow one is made
    if_empty: str

    def titled(self, title: str) -> "View":
        return self._replace(title=title)


def view(
    name: Text = "",
    title: Text = "",
    *,
    sentence: Text = "",
    note: Text = "",
    waiting: str = "",
    if_empty: str = "",
) -> Callable[[Callable[Results, Any]], Callable[Results, View]]:
    """Give a table or a figure its words. One that is a function is given the same results."""

    def decorate(make: Callable[Results, Any]) -> Callable[Results, View]:
        @wraps(make)
        def of(*args: Results.args, **kwargs: Results.kwargs) -> View:
            texts = (name, title, sentence, note, waiting, if_empty)
            words = (x(*args, **kwargs) if callable(x) else x for x in texts)
            return View(partial(make, *args, **kwargs), *words)

        return of

    return decorate
