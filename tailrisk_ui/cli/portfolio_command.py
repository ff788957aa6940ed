"""The command that describes what is held."""

import json
from typing import Annotated

import typer

from tailrisk_core import Study
from tailrisk_ui import notices
from tailrisk_ui.cli.options import Json, Workers, with_study
from tailrisk_ui.cli.progress import ProgressLine, warn
from tailrisk_ui.cli.spelling import as_printed
from tailrisk_ui.view import View


def _as_text(shown: View) -> str:
    """With its words, which say what its figures are of."""
    from tailrisk_ui.cli.printing import tables_as_text

    table = tables_as_text([shown]) if len(shown.make()) else shown.title
    words = f"{shown.sentence} {shown.note}".strip()
    return f"{table}\n\n{as_printed(words)}" if words else table


@with_study
def portfolio(
    study: Study,
    as_json: Json = False,
    rolling: Annotated[
        bool, typer.Option("--rolling", help="Also compare out of sample with --versus.")
    ] = False,
    workers: Workers = None,
) -> None:
    """Show risk over the horizon, its parts, the best weights, what-ifs and past crises."""
    from tailrisk_core import compare_portfolios, fit as fit_study
    from tailrisk_ui.cli.printing import records
    from tailrisk_ui.formats import base_currency
    from tailrisk_ui.portfolio import tables

    result, compared = fit_study(study), None
    if rolling:
        with ProgressLine("days") as progress:
            compared = compare_portfolios(study, workers=workers, progress=progress.show)
    race = [tables.race(compared).titled("Out of sample")] if compared else []
    doubts = (*result.notices, *(compared.notices if compared else ()))
    if as_json:
        names = ("portfolio", "contributions", "best_weights", "by_family")
        found = {name: getattr(result, name) for name in names}
        found |= {"rolling": tables.race_outcomes(compared)} if compared else {}
        found |= {"what_if": result.what_if}
        found |= {x: tables.dates_as_text(getattr(result, x)) for x in ("replay", "worst_days")}
        found |= {"positions": tables.position_values(result)}
        about = {"currency": base_currency(result) or None, "percent_of": result.book.value}
        rest = about | {"crises_not_covered": tables.uncovered_crises(result)}
        tables_found = {name: records(x) for name, x in found.items()}
        print(json.dumps({**tables_found, **rest, "notices": notices.as_json(doubts)}, indent=2))
    else:
        span = f"{study.horizon} {result.period}{'s' * (study.horizon > 1)}"
        views = [
            tables.risk(result).titled(f"Risk over {span}"),
            tables.contributions(result),
            tables.best_weights(result),
            tables.by_family(result).titled(f"The next {result.period}'s risk by copula family"),
            *race,
            *(tables.positions(result), tables.what_if(result)),
            *(tables.replay(result), tables.worst_periods(result)),
        ]
        print("\n\n".join(map(_as_text, views)))
    warn(doubts)
