"""The commands that describe a study as it stands today."""

import json
import sys

import typer

from tailrisk_core.study import Study
from tailrisk_ui.cli.options import Json, Refresh, with_study
from tailrisk_ui.cli.progress import warn
from tailrisk_ui.units import percent, rough_time


@with_study
def fit(study: Study, as_json: Json = False, refresh: Refresh = False) -> None:
    """Fit the study, and forecast the next day, week or month."""
    from tailrisk_core.returns.given import load_prices
    from tailrisk_core.risk import analysis
    from tailrisk_ui.cli.printing import fit_as_json, fit_as_text

    result = analysis.fit(study, load_prices(study, refresh=refresh))
    print(json.dumps(fit_as_json(result), indent=2) if as_json else fit_as_text(result))
    warn(result.warnings)


@with_study
def stress(study: Study, as_json: Json = False) -> None:
    """Show the portfolio's CoVaR, and what the falls in --stress would do over --horizon."""
    from tailrisk_core.risk import analysis
    from tailrisk_ui.cli.printing import records, units_as_json, with_notes
    from tailrisk_ui.spillover import tables

    result = analysis.fit(study)
    if as_json:
        rows = tables.portfolio_rows(result, "beyond", result.is_abridged)
        found = {"portfolio_covar": records(rows)}
        found |= {"stress": records(result.stress)} if study.stress else {}
        print(json.dumps(found | units_as_json(result), indent=2))
    else:
        views = [tables.portfolio_covar(result)]
        for level in study.levels if study.stress else ():
            title = f"Stress at {percent(level)}, over {tables.horizon_of(result)}"
            shown = tables.stress(result, level).titled(title)
            views.append(shown if level == study.levels[-1] else shown._replace(note=""))
        print(with_notes(views))
    warn((*result.warnings, *(tables.doubts_about_stress(result) if study.stress else ())))


@with_study
def verify(study: Study, as_json: Json = False) -> None:
    """Refit with arch and pyvinecopulib, and print both results. Exits with 3 if they differ."""
    from tailrisk_core.evaluation import verification
    from tailrisk_core.risk import analysis
    from tailrisk_ui.cli.printing import with_notes
    from tailrisk_ui.cli.spelling import as_printed
    from tailrisk_ui.verify import tables
    from tailrisk_ui.verify.as_json import verification_as_json

    result = analysis.fit(study)
    if result.is_abridged:
        seconds = rough_time(verification.library_work(result))
        print(f"Refitting {len(result.assets)} markets takes roughly {seconds}.", file=sys.stderr)
    found = verification.verify(result)
    if as_json:
        print(json.dumps(verification_as_json(found), indent=2))
    else:
        verdict = as_printed(tables.describe_verdict(found))
        print(f"{with_notes(tables.all_views(found))}\n\n{verdict}")
    warn((*result.returns.warnings, *(x for m in result.margins.values() for x in m.warnings)))
    if found.differing:
        raise typer.Exit(3)
