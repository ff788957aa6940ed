"""Where each of a study's series comes from."""

from tailrisk_core import Study
from tailrisk_core.returns import needs_evidence
from tailrisk_data import Source, gather, gather_signals


def markets_and_signals(study: Study) -> tuple[dict[str, Source], dict[str, Source]]:
    markets = gather(study)
    return markets, gather_signals(study, markets) if needs_evidence(study) else {}
