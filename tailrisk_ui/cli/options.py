"""Give a command one flag for each setting of `Study`."""

import inspect
import sys
import zipfile
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer

from tailrisk_core import Study
from tailrisk_core.study import METHODS, overridden
from tailrisk_data import DataSettings, as_text
from tailrisk_ui.view import in_period

Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Refresh = Annotated[bool, typer.Option("--refresh", help="Download Yahoo's prices again.")]
WithBacktest = Annotated[
    bool, typer.Option("--backtest/--no-backtest", help="Run the backtest, and include it.")
]
Workers = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes to use. Default: all cores.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        envvar="TAILRISK_SCHEDULER",
        metavar="ADDRESS",
        help="Run on the Dask cluster at this address.",
    ),
]

_REPEATABLE = ("data",)
_DATA_FLAGS = {*DataSettings.model_fields, "weights", "portfolio_value"} - {
    "method",
    "align",
    "signals",
}
_NO_FORECAST = ("data", "select", "serve", "verify")
_HINT = "Note: this is the papers' method. For our best tested forecast, add --method recommended."


def _parameter(name: str, kind: Any, about: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, about]
    )


def _about(name: str) -> str:
    field = Study.model_fields[name]
    text = in_period(field.description or "", "day")
    if choices := Study.choices(name):
        text += f" One of: {', '.join(choices)}."
    defaults = {"Default": field.default, "Under recommended": METHODS["recommended"].get(name)}
    for label, value in defaults.items():
        if value is not False and value not in (None, (), ""):
            text += f" {label}: {as_text(value).replace(',', ', ')}."
    return text


@cache  # every command has the same
def _setting_parameters() -> list[inspect.Parameter]:
    """Values stay text here: `Study` parses them, so its messages are the same everywhere."""
    parameters = []
    for name, field in Study.model_fields.items():
        kind = list[str] if name in _REPEATABLE else bool if field.annotation is bool else str
        option = typer.Option(help=_about(name), metavar="VALUE", show_default=False)
        parameters.append(_parameter(name, kind, option))
        if name == "upper_tail":
            both = typer.Option(help="Sets --lower-tail and --upper-tail at once.", metavar="VALUE")
            parameters.append(_parameter("tail", str, both))
    return parameters


def _stored_settings(path: Path, flags: Mapping[str, Any]) -> dict[str, Any]:
    if path.suffix != ".tailrisk" and not zipfile.is_zipfile(path):
        from tailrisk_core.study import read_settings

        return read_settings(path, flags)
    from tailrisk_core import open_bundle

    return dict(open_bundle(path))


def _without_holdings(stored: dict[str, Any]) -> dict[str, Any]:
    """Their markets stay, in their order and their currencies, for weights to refer to."""
    from tailrisk_data import held_assets, holdings_of

    study = Study(**stored)
    held = held_assets(study)
    written = [x for x in holdings_of(study).rows if x.currency and x.asset in held]
    return stored | {
        "holdings": "",
        "assets": tuple(dict.fromkeys([*study.assets, *held])),
        "currencies": (*(f"{x.asset}={x.currency}" for x in written), *study.currencies),
        "data_digest": "",
    }


def names_only_data(options: Mapping[str, Any]) -> bool:
    """Whether a command was given no study file, no named study and no setting of the model."""
    others = {"study_file", "tail", *Study.model_fields} - _DATA_FLAGS
    return options["preset"] in (None, "custom") and all(options[x] is None for x in others)


def with_study(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the command's first parameter, a `Study`, by a study file and the flags."""
    own = list(inspect.signature(command).parameters.values())[1:]
    settings = _setting_parameters()
    about = "STUDY.toml is a file of settings, or a saved bundle; flags override it."
    file = typer.Argument(metavar="STUDY.toml", help=about)

    def run(study_file: Path | None, **options: Any) -> None:
        flags = {p.name: value for p in settings if (value := options.pop(p.name)) is not None}
        stored = _stored_settings(study_file, flags) if study_file else {}
        if flags.keys() & DataSettings.model_fields.keys():
            stored.pop("data_digest", None)
        if "data" in flags and not stored.get("bundle"):
            stored.pop("uploads", None)  # they are in the store of the machine that saved it
        if "holdings" in flags:
            stored.pop("weights", None)
        if "weights" in flags and stored.get("holdings"):
            stored = _without_holdings(stored)
        if "tail" in flags:
            stored = {k: v for k, v in stored.items() if k not in ("lower_tail", "upper_tail")}
        command(Study(**overridden(stored, flags)), **options)
        unasked = "method" not in stored | flags and command.__name__ not in _NO_FORECAST
        if unasked and sys.stderr.isatty():
            print(_HINT, file=sys.stderr)

    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            _parameter("study_file", Path, file),
            *(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in own),
            *settings,
        ]
    )
    run.__annotations__ = {p.name: p.annotation for p in inspect.signature(run).parameters.values()}
    return run
