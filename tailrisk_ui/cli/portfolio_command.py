"""The command that describes what is held."""

from typing import Annotated

import typer

from tailrisk_core.study import Study
from tailrisk_ui.cli.options import Json, Workers, with_study
from tailrisk_ui.cli.progress import ProgressLine, warn


@with_study
def portfolio(
    study: Study,
    as_json: Json = False,
    rolling: Annotated[
        bool, typer.Option("--rolling", help="Also compare out of sample with --versus.")
    ] = False,
    workers: Workers = None,
) -> None:
    """Show risk over the horizon, each asset's part in it, and the best weights."""
    from tailrisk_core import compare_portfolios
    from tailrisk_core.risk import analysis
    from tailrisk_ui.cli.printing import tables_as_json, tables_as_text
    from tailrisk_ui.portfolio import tables

    result, compared = analysis.fit(study), None
    if rolling:
        with ProgressLine("days") as progress:
            compared = compare_portfolios(study, workers=workers, progress=progress.show)
    race = [tables.race(compared).titled("Out of sample")] if compared else []
    if as_json:
        names = ("portfolio", "contributions", "best_weights", "by_family")
        found = {name: getattr(result, name) for name in names}
        print(tables_as_json(found | ({"rolling": race[0].make()} if race else {})))
    else:
        span = f"{study.horizon} {result.period}{'s' * (study.horizon > 1)}"
        views = [
            tables.risk(result).titled(f"Risk over {span}"),
            tables.contributions(result),
            tables.best_weights(result),
            tables.by_family(result).titled(f"The next {result.period}'s risk by copula family"),
        ]
        print(tables_as_text(views + race))
    warn(result.warnings + (compared.warnings if compared else ()))
