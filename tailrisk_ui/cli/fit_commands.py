"""The commands that describe a study as it stands today."""

import json
import sys

import typer

from tailrisk_core import Study
from tailrisk_ui import notices
from tailrisk_ui.cli.options import Json, Refresh, with_study
from tailrisk_ui.cli.progress import warn
from tailrisk_ui.units import rough_time

_PATIENCE = 10  # seconds


@with_study
def fit(study: Study, as_json: Json = False, refresh: Refresh = False) -> None:
    """Fit the study, and forecast the next day, week or month."""
    from tailrisk_core import fit as fit_study, load_prices
    from tailrisk_ui.cli.printing import fit_as_json, fit_as_text

    result = fit_study(study, load_prices(study, refresh=refresh))
    print(json.dumps(fit_as_json(result), indent=2) if as_json else fit_as_text(result))
    warn(result.notices)


@with_study
def verify(study: Study, as_json: Json = False) -> None:
    """Refit with arch and pyvinecopulib, and print both results. Exits with 3 if they differ."""
    from tailrisk_core import fit as fit_study
    from tailrisk_core.verification import library_work, verify as refit
    from tailrisk_ui.cli.printing import with_notes
    from tailrisk_ui.cli.spelling import as_printed
    from tailrisk_ui.verify import tables
    from tailrisk_ui.verify.as_json import verification_as_json

    result = fit_study(study)
    if (seconds := library_work(result)) > _PATIENCE:
        count = len(result.assets)
        print(f"Refitting {count} markets takes roughly {rough_time(seconds)}.", file=sys.stderr)
    found = refit(result)
    doubts = (*result.returns.notices, *result.history.notices)
    if as_json:
        print(
            json.dumps(verification_as_json(found) | {"notices": notices.as_json(doubts)}, indent=2)
        )
    else:
        verdict = as_printed(tables.describe_verdict(found))
        print(f"{with_notes(tables.all_views(found))}\n\n{verdict}")
    warn(doubts)
    if found.differing:
        raise typer.Exit(3)
