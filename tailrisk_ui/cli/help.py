"""A command's `--help`: its flags by topic, the most used first, in plain text."""

import textwrap
from collections.abc import Iterator
from typing import Any

from typer.core import TyperCommand

# Each flag, and after a colon what it takes. One that is not listed stands under Options.
_TOPICS = {
    "Options": "out json method:NAME preset:NAME",
    "Server": "port host base-path allowed-host require-sign-in browser",
    "Data": "data:PATH assets:NAMES tickers:SYMBOLS start:DATE end:DATE frequency:NAME align:NAME "
    "signals:NAMES leave-out:LIST keep-weekends",
    "Holdings": "holdings:FILE weights:NUMBERS portfolio-value:X currency:CODE currencies:LIST "
    "hedge:CODES pnl:NAME",
    "Forecast and backtest": "levels:NUMBERS test-start:DATE window:N refit:N compare:NAMES "
    "basis:NAME covar-pairs:LIST distress:LEVEL draws:N seed:N shown:NAME",
    "Margins (each market's volatility and tails)": "vol:NAME dist:NAME mean:NAME tail:SHARE "
    "lower-tail:SHARE upper-tail:SHARE tail-prior pooling:X "
    "select:NAME asset-models:LIST tails:NAME interior:NAME "
    "lower-threshold:X upper-threshold:X ar-order:N ma-order:N arch-order:N garch-order:N",
    "Dependence (the vine copula)": "copula:NAME vine:NAME families:NAMES "
    "order:NAMES criterion:NAME dynamic "
    "dynamics:NAME vine-window:N truncation:N chosen-edges:N independence-test covar-family:NAME "
    "crash-share:SHARE shift:NAMES",
    "Portfolio": "horizon:N stress:LIST stress-days:N "
    "objective:NAME min-weight:X max-weight:X risk-aversion:X "
    "versus:NAME",
    "Reading files (if a guess is wrong; FILE=VALUE for one file)": "values:KIND columns:NAMES "
    "date-order:ORDER decimal:MARK sheet:NAME rename:LIST date-column:NAME name-column:NAME "
    "table:N separator:NAME encoding:NAME",
    "Set by saved studies": "uploads:KEYS data-digest:TEXT bundle:TEXT",
}
# What a command is chiefly about comes straight after the data.
_LEADS = {"data": "Reading", "select": "Margins", "stress": "Portfolio", "portfolio": "Portfolio"}
_NOTATION = (
    "Lists take commas (--assets KOSPI,SP500), dates are YYYY-MM-DD, and shares and levels are "
    "fractions (0.05). A preset or a study file may bring other defaults."
)
_FLAG_WIDTH, _NARROW = 26, 70


def _lines(flag: str, about: str, width: int) -> Iterator[str]:
    """Click's own list breaks a value such as skew-t at its hyphen, and cramps a narrow window."""
    indent = " " * (_FLAG_WIDTH if width >= _NARROW else 6)
    first = f"  {flag}  ".ljust(len(indent))
    if len(first) > len(indent):
        yield first.rstrip()
        first = indent
    yield from textwrap.wrap(
        about, width, initial_indent=first, subsequent_indent=indent, break_on_hyphens=False
    )


def _by_topic(command: str, parameters: list[Any]) -> dict[str, list[Any]]:
    left = {x.opts[0].removeprefix("--"): x for x in parameters}
    first = ("Options", "Server", "Data", _LEADS.get(command, "Data"))
    topics: dict[str, list[Any]] = {}
    for title in sorted(_TOPICS, key=lambda x: not x.startswith(first)):
        topics[title] = []
        for name, _, takes in (x.partition(":") for x in _TOPICS[title].split()):
            if parameter := left.pop(name, None):
                parameter.metavar = takes or parameter.metavar
                topics[title].append(parameter)
    topics["Options"] += left.values()
    return {title: listed for title, listed in topics.items() if listed}


class CommandWithTopics(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        parameters = self.get_params(ctx)
        options = [x for x in parameters if x.param_type_name == "option"]
        formatter.indent()
        for argument in (x for x in parameters if x not in options):
            formatter.write_paragraph()
            formatter.write_text(f"{getattr(argument, 'help', '')} {_NOTATION}")
        formatter.dedent()
        for title, listed in _by_topic(self.name or "", options).items():
            formatter.write_paragraph()
            formatter.write_text(f"{title}:")
            for flag, about in (x.get_help_record(ctx) for x in listed):
                formatter.write("".join(f"{x}\n" for x in _lines(flag, about, formatter.width)))
