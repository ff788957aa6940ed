"""A view is written once, as a pure function of results. Pages and the report both show it."""

from collections.abc import Callable, Iterator
from functools import partial, wraps
from typing import Any, NamedTuple, ParamSpec

Results = ParamSpec("Results")
Text = str | Callable[..., str]


def in_period(text: str, period: str) -> str:
    """Fill `{day}`, `{days}`, `{daily}` and `{tomorrow}`, each also with a capital.

    Other braces stay, as formulas have them. Never pass a user's words.
    """
    words = {
        "day": period,
        "days": f"{period}s",
        "daily": "daily" if period == "day" else f"{period}ly",
        "tomorrow": "tomorrow" if period == "day" else f"next {period}",
    }
    for name, word in words.items():
        text = text.replace(f"{{{name}}}", word)
        text = text.replace(f"{{{name.capitalize()}}}", word.capitalize())
    return text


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

    def without_sentence(self) -> "View":
        """For the tab of a view whose sentence is the page's answer."""
        return self._replace(sentence="")


Parts = Iterator[View | str]  # what a topic gives the report, in order


def view(
    name: Text = "",
    title: Text = "",
    *,
    sentence: Text = "",
    note: Text = "",
    waiting: str = "",
    if_empty: str = "",
) -> Callable[[Callable[Results, Any]], Callable[Results, View]]:
    """Give a table or a figure its words. One that is a function is given the same results.

    Fixed ones have `{day}` and the like filled with the period of the first result that has one.
    """

    def decorate(make: Callable[Results, Any]) -> Callable[Results, View]:
        @wraps(make)
        def of(*args: Results.args, **kwargs: Results.kwargs) -> View:
            periods = (getattr(x, "period", None) for x in args)
            period = next((x for x in periods if isinstance(x, str)), "day")
            said = (title, sentence, note, waiting, if_empty)
            texts = (name, *(x if callable(x) else in_period(x, period) for x in said))
            words = (x(*args, **kwargs) if callable(x) else x for x in texts)
            return View(partial(make, *args, **kwargs), *words)

        return of

    return decorate
