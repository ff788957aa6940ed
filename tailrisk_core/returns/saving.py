"""A study as it is saved: it then says for itself what it held and used."""

from tailrisk_core.returns.aligned import Returns
from tailrisk_core.study import Study
from tailrisk_data import with_holdings_inside


def changes_named(returns: Returns) -> list[str]:
    """Items of `values` that need no file: one for each market or signal taken as changes."""
    names = returns.quotes.changes if returns.quotes else ()
    return [f"{name}=changes" for name in names]


def as_used(study: Study, returns: Returns) -> Study:
    """With the digest of its data, its holdings, and only those signals that could be had."""
    if returns.quotes and returns.evidence is not None:
        study = study.replace(signals=returns.quotes.signals, assets=returns.chosen)
    if named := [x for x in changes_named(returns) if x not in study.values]:
        study = study.replace(values=[*study.values, *named])
    return with_holdings_inside(study.replace(data_digest=returns.digest[:16]))
