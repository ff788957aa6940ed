"""Refit a filter with arch, from arch's own starting values."""

from functools import lru_cache

import numpy as np

from tailrisk_core.margins import handover
from tailrisk_core.margins.filtering import is_moving_average
from tailrisk_core.margins.margin import named_parameters
from tailrisk_core.returns.aligned import Returns
from tailrisk_core.verification.checks import Check, Estimate, Part, confirms, judge
from tailrisk_engine.filters import Filter, estimate


def _within_our_bounds(fitted: Filter, theirs: dict[str, float]) -> bool:
    """Ours are narrower for EGARCH and APARCH, and in no parameter that has a unit."""
    free = fitted.free.copy()
    for i, name in enumerate(fitted.problem.names):
        if name.startswith(("alpha", "gamma", "beta", "delta")):
            free[i] = theirs[name]
    return bool((fitted.problem.rows @ free >= fitted.problem.limits - 1e-6).all())


def _refit(part: Part, fitted: Filter, returns: Returns) -> Check:
    with np.errstate(all="ignore"):
        found = handover.unfitted_model(fitted, returns).fit(
            disp="off", show_warning=False, tol=1e-8, options={"maxiter": 500}
        )
    own = handover.arch_parameters(fitted)
    values = dict(zip(own, found.params.tolist(), strict=True))
    ours, theirs = (
        Estimate(fitted.label, named_parameters(x, returns.series), float(loglik))
        for x, loglik in ((own, fitted.loglik), (values, found.loglikelihood))
    )
    at_ours = float(handover.run_in_arch(fitted, returns).loglikelihood)
    result = judge(ours, theirs, at_ours)
    higher = confirms(ours, at_ours) and theirs.loglik > ours.loglik
    if result == "differs" and higher and not _within_our_bounds(fitted, values):
        result = "beyond-bounds"
    return Check(part, returns.names[fitted.column], ours, theirs, at_ours, result)


def _loglik_in_arch(fitted: Filter, returns: Returns) -> float | None:
    """By arch's whole model if it can run it, else by its law at our shocks and volatilities."""
    if not handover.lacking_model(fitted.spec):
        return float(handover.run_in_arch(fitted, returns).loglikelihood)
    if (law := handover.arch_law(fitted.spec)) is None:
        return None
    shape = np.array([fitted.parameters[x] for x in ("nu", "lambda") if x in fitted.parameters])
    return float(law.loglikelihood(shape, fitted.shocks * fitted.scale, fitted.volatility**2))


@lru_cache(maxsize=128)
def check_filter(fitted: Filter, returns: Returns) -> tuple[Check, ...]:
    """Where arch cannot estimate it, both sides also fit the nearest filter that it can."""
    nearest = handover.nearest_in_arch(fitted.spec)
    if nearest == fitted.spec and not is_moving_average(fitted):
        return (_refit("filter", fitted, returns),)
    ours = Estimate(
        fitted.label, named_parameters(fitted.parameters, returns.series), fitted.loglik
    )
    at_ours, name = _loglik_in_arch(fitted, returns), returns.names[fitted.column]
    own = Check(
        "filter",
        name,
        ours,
        None,
        at_ours,
        "not-refitted" if confirms(ours, at_ours) else "differs",
    )
    stand_in = estimate(returns.own_days(fitted.column), fitted.column, nearest)
    return (own,) if stand_in.failure else (own, _refit("stand-in", stand_in, returns))
