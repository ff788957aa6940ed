"""`tailrisk stress`: the loss under a stress, its record on real crashes, and CoVaR."""

import json
from collections.abc import Iterator
from math import isnan
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tailrisk_core import Study, TailriskError
from tailrisk_ui import notices
from tailrisk_ui.cli.options import Json, Workers, with_study
from tailrisk_ui.cli.progress import ProgressLine, warn
from tailrisk_ui.cli.spelling import as_printed
from tailrisk_ui.units import percent

if TYPE_CHECKING:
    import pandas as pd

    from tailrisk_core import Fit
    from tailrisk_core.evaluation import CrashRecord
    from tailrisk_ui.stress.scenario import Stress


def run_crash_test(stress: "Stress", workers: int | None) -> "CrashRecord":
    from tailrisk_core.backtesting import CrashTest
    from tailrisk_engine.jobs import Crew

    test = CrashTest(stress.shock)
    job = test.job()
    with ProgressLine(job.unit) as progress:
        job.run(Crew(workers), progress.show)
    return test.result(job)


def _dated_records(table: "pd.DataFrame") -> list[dict[str, Any]]:
    from tailrisk_data import date_text, table_in_rows
    from tailrisk_ui.cli.printing import records

    table = table_in_rows(table)
    return records(table.assign(date=table["date"].map(date_text)) if "date" in table else table)


def _record_as_json(fit: "Fit", found: "CrashRecord") -> dict[str, Any]:
    from tailrisk_ui.stress.record import verdict

    return {
        "market": found.market,
        "threshold": found.threshold,
        "crashes": len(found.days),
        "refused": found.refused,
        "below_range": int(found.below_range.sum()),
        "coverage": found.coverage,
        "score_ratio": None if isnan(found.score_ratio) else found.score_ratio,
        "against_beta": found.against_beta,
        "verdict": verdict(fit, found),
        "days": _dated_records(found.days),
    }


def _as_json(stress: "Stress", found: "CrashRecord | None") -> dict[str, Any]:
    from tailrisk_ui.cli.printing import records

    fit = stress.fit
    result: dict[str, Any] = {"portfolio_covar": records(fit.portfolio_covar())}
    if fit.study.stress:
        result["stress"] = records(stress.test.table)
        result["similar_days"] = _dated_records(stress.shock.similar_days)
    if found:
        result["test"] = _record_as_json(fit, found)
    return result


def _stress_as_text(stress: "Stress") -> Iterator[str]:
    from tailrisk_ui.cli.printing import with_notes
    from tailrisk_ui.stress import tables, words

    sentences = [words.describe(stress), "" if stress.refusal else words.describe_rivals(stress)]
    sentences += [words.describe_mildness(stress), words.describe_log_returns(stress)]
    yield as_printed("\n".join(filter(None, sentences)))
    views = [tables.answers(stress), tables.positions(stress), tables.similar_days(stress)]
    levels, over = stress.fit.study.levels, words.periods(stress.test.days, stress.period)
    for level in () if stress.refusal else levels:
        table = tables.by_market(stress, level).titled(f"Stress at {percent(level)}, over {over}")
        views.append(table if level == levels[-1] else table._replace(note=""))
    yield with_notes(views)


def _as_text(stress: "Stress", found: "CrashRecord | None") -> Iterator[str]:
    from tailrisk_ui.cli.printing import with_notes
    from tailrisk_ui.spillover.tables import portfolio_covar
    from tailrisk_ui.stress import record

    fit = stress.fit
    if fit.study.stress:
        yield from _stress_as_text(stress)
    if found:
        yield as_printed(record.verdict(fit, found))
        if len(found.answered):
            yield with_notes([record.scores(found)])
        yield with_notes([record.crashes(fit, found)])
    if len(fit.assets) > 1 or not fit.study.stress:
        yield with_notes([portfolio_covar(fit)])


@with_study
def stress(
    study: Study,
    as_json: Json = False,
    test: Annotated[
        bool, typer.Option("--test", help="Replay the first shocked market's real crashes.")
    ] = False,
    workers: Workers = None,
) -> None:
    """Show what the moves in --stress would lose, beside a beta and real days; and then CoVaR."""
    from tailrisk_core import fit
    from tailrisk_core.analysis import shockable
    from tailrisk_data import positions
    from tailrisk_ui.cli.printing import units_as_json
    from tailrisk_ui.stress import record
    from tailrisk_ui.stress.scenario import Stress

    result = fit(study)
    asked = Stress(result)
    positions(asked.left_out, shockable(result.returns), "stress")  # a script must not get another
    refusal = asked.refusal if study.stress else ""
    if refusal and as_json:
        raise TailriskError(refusal)
    found = run_crash_test(asked, workers) if test else None
    of_stress = asked.notices if study.stress else result.tomorrow.vine_notices
    of_record = (*record.doubts(found), *found.notices) if found else ()
    doubts = (*result.notices, *of_stress, *of_record)
    if as_json:
        whole = _as_json(asked, found) | {"notices": notices.as_json(doubts)}
        print(json.dumps(whole | units_as_json(result), indent=2))
    else:
        print("\n\n".join(_as_text(asked, found)))
    warn(doubts)
    if refusal:
        raise TailriskError(refusal)
