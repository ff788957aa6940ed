"""What a backtest's own results say that its reader must know."""

from collections.abc import Iterator

import numpy as np

from tailrisk_core.evaluation.record import Record
from tailrisk_core.portfolio.book import LOG_GAP
from tailrisk_engine import Kind, Notice, Remedy


def caveats(result: Record) -> Iterator[Notice]:
    horizon, period = result.study.horizon, result.period
    if horizon > 1:
        text = f"The backtest tests one {period} at a time, and not the horizon of {horizon}"
        yield Notice(Kind.UNTESTED_HORIZON, text)
    yield from result.study.idle_notices
    if result.outdated_days:
        yield _outdated(result)
    if not _lacks_money(result) and (far := _days_far_from_exact(result)):
        yield Notice(
            Kind.LOG_SUM,
            f"On {far:,} {period}s, summing log returns puts the outcome or ES more than a tenth "
            "from the revalued book's. Money is exact",
            remedy=Remedy("Revalue exactly", {"pnl": "exact"}),
        )


def _lacks_money(result: Record) -> bool:
    return any(track.without_money.any() for track in result.tracks.values())


def _outdated(result: Record) -> Notice:
    gains = ["the CoVaR test"] if result.pairs else []
    if _lacks_money(result):
        gains += ["VaR and ES in money", "each market's ES without simulation noise"]
    return Notice(
        Kind.OUTDATED_RESULTS,
        f"{result.outdated_days:,} {result.period}s were stored by an earlier Tailrisk. "
        f"A rerun gives {', '.join(gains)}",
    )


def _days_far_from_exact(result: Record) -> int:
    track = result.tracks["study"]
    es, exact_es = track.es[:, 0, -1], track.exact_es[:, -1]
    outcome, exact_outcome = result.realised[:, 0], 100 * result.pnl / result.value
    gaps = np.fmax(np.abs(es - exact_es), np.abs(outcome - exact_outcome))
    return int((gaps > LOG_GAP * np.fmax(np.abs(exact_es), np.abs(exact_outcome))).sum())
