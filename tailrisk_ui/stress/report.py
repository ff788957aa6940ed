from tailrisk_core import Fit, TailriskError
from tailrisk_core.backtesting import CrashTest
from tailrisk_core.evaluation import CrashRecord
from tailrisk_ui.notices import for_report
from tailrisk_ui.stress import figures, record, tables, words
from tailrisk_ui.stress.scenario import Stress
from tailrisk_ui.view import Parts


def _reverse(fit: Fit) -> Parts:
    loss = tables.usual_loss(fit)
    try:
        rows = fit.reverse_stress(loss)
    except TailriskError as refusal:
        yield f"The reverse stress is left out. {refusal}"
    else:
        yield from (figures.reverse(fit, loss, rows), tables.reverse(fit, rows))


def _record(stress: Stress, found: CrashRecord | None) -> Parts:
    if found:
        yield record.chart(stress.fit, found)
        yield from map(for_report, found.notices)
        yield from (record.scores(found), record.crashes(stress.fit, found))
        return
    try:
        CrashTest(stress.shock).job()
    except TailriskError as refusal:
        yield f"The stress test cannot be tried on real crashes. {refusal}"
    else:
        yield (
            "No test on real crashes was run to its end with these settings, so nothing here "
            "shows that this stress test has held."
        )


def parts(fit: Fit, found: CrashRecord | None) -> Parts:
    stress, level = Stress(fit), fit.study.levels[0]
    yield words.describe_left_out(stress)
    yield words.describe(stress)
    yield stress.refusal or words.describe_rivals(stress)
    yield f"{words.describe_mildness(stress)} {words.describe_log_returns(stress)}".strip()
    yield from map(for_report, (*record.doubts(found), *stress.notices))
    yield from (tables.answers(stress), figures.positions(stress), tables.positions(stress))
    if not stress.refusal:
        yield tables.describe_markets(stress, level)
        yield figures.distribution(stress, next(iter(stress.test.stressed)))
        yield tables.by_market(stress, level)
    yield from (tables.similar_days(stress), figures.protection(stress), tables.protection(stress))
    yield from _reverse(fit)
    yield from _record(stress, found)
