"""Our estimates beside the libraries'. The page, the report and the command line show these."""

from collections import Counter

import numpy as np
import pandas as pd

from tailrisk_core.verification import Check, Estimate, Verification, checks
from tailrisk_ui.units import listing, percent
from tailrisk_ui.view import View, view

_RESULTS = {
    "agrees": "Agrees",
    "ties": "Fits as well",
    "library-lower": "Ours fits better",
    "beyond-bounds": "Beyond our bounds",
    "differs": "DIFFERS",
    "not-refitted": "Not refitted",
}
_DETAILS: dict[checks.Result, str] = {
    "ties": "the library finds other estimates that fit as well",
    "library-lower": "the library stops at a worse fit, and confirms our likelihood",
    "beyond-bounds": "arch finds a better fit outside the bounds that we set on purpose",
}
_NAMED = 4
TOLERANCES = (
    f"To agree, a refit must have our family, our log-likelihood within {checks.REFITTED} (for the "
    f"whole vine, that much an edge) and each parameter within {percent(checks.PARAMETER_SHARE)} "
    f"or {checks.PARAMETER_FLOOR}. A result differs if the library fits better than that within "
    f"our bounds, joins other pairs, or misses our log-likelihood at our own estimates by more "
    f"than {checks.SAME_ESTIMATES}."
)


def _of(found: Verification, *parts: str) -> list[Check]:
    return [check for check in found.checks if check.part in parts]


def _name(check: Check) -> str:
    return check.subject + " (stand-in)" * (check.part == "stand-in")


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def describe_verdict(found: Verification) -> str:
    if differing := [_name(check) for check in found.differing]:
        more = [f"{len(differing) - _NAMED} more"] * (len(differing) > _NAMED)
        return f"The check fails: the libraries differ on {listing([*differing[:_NAMED], *more])}."
    opening = "The check passes." if found.verdict == "agrees" else "The check is only partial."
    sentences = [opening]
    for library, part in (("arch", "filter"), ("arch", "stand-in"), ("pyvinecopulib", "edge")):
        if not (results := Counter(check.result for check in _of(found, part))):
            continue
        lacking, total = results["not-refitted"], results.total()
        if lacking == total:
            sentences.append(f"{library} could refit no {part} of this study.")
            continue
        text = f"{library} agrees on {results['agrees']} of {_count(total, part)}"
        if part == "stand-in":
            text = (
                f"On stand-ins, the nearest filters that it has, it agrees on {results['agrees']}"
            )
            text += f" of {total}"
        others = [f"on {results[x]} {detail}" for x, detail in _DETAILS.items() if results[x]]
        others += [f"{lacking} it could not refit"] * bool(lacking)
        sentences.append("; ".join([text, *others]) + ".")
    if _of(found, "forecast"):
        sentences.append("The forecast's vine has the density of SciPy's Student copula.")
    return " ".join(sentences)


def _likelihoods(check: Check) -> dict[str, object]:
    ours, theirs = check.ours.loglik, check.theirs.loglik if check.theirs else np.nan
    result = _RESULTS[check.result]
    if check.part == "vine" and check.result == "not-refitted":
        result = "Not the same vine"
    return {
        "Our log-lik.": ours,
        "Theirs": theirs,
        "Gap": theirs - ours,
        "Gap at ours": np.nan if check.at_ours is None else check.at_ours - ours,
        "Result": result,
    }


def _filter_note(found: Verification) -> str:
    text = "Gap is the library's log-likelihood less ours: after its own fit, and at our estimates."
    if _of(found, "stand-in"):
        text += (
            " For a filter that arch lacks, the second tests only the law of its shocks. A "
            "stand-in is fitted by both sides to test our engine, and no forecast uses it."
        )
    return text


@view("verify-filters", "Filters refitted by arch", note=_filter_note)
def filters(found: Verification) -> pd.DataFrame:
    return pd.DataFrame(
        {"Market": _name(check), "Filter": check.ours.model} | _likelihoods(check)
        for check in _of(found, "filter", "stand-in")
    )


@view("verify-parameters", "Filter parameters, both ways")
def parameters(found: Verification) -> pd.DataFrame:
    rows = [
        {"Market": _name(check), "Fitted by": side} | estimate.parameters
        for check in _of(found, "filter", "stand-in")
        if check.theirs
        for side, estimate in (("Tailrisk", check.ours), ("arch", check.theirs))
    ]
    return pd.DataFrame(rows)


def _copula(estimate: Estimate | None, check: Check) -> str:
    """With its parameters, where there are any to compare them with."""
    if estimate is None:
        return ""
    values = ", ".join(f"{x:.3f}" for x in estimate.parameters.values())
    compared = values and check.result != "not-refitted"
    return f"{estimate.model} ({values})" if compared else estimate.model


def _edge_note(found: Verification) -> str:
    if _of(found, "vine")[0].result != "not-refitted":
        return ""
    return (
        "Above the first tree in which the two vines part ways, pyvinecopulib refits each of our "
        "edges alone, from our inputs, so our choice of those pairs is not checked. The last row "
        "has the total of its own vine."
    )


@view("verify-vine", "Vine refitted by pyvinecopulib", note=_edge_note)
def edges(found: Verification) -> pd.DataFrame:
    return pd.DataFrame(
        {"Pair": x.subject, "Tailrisk": _copula(x.ours, x), "pyvinecopulib": _copula(x.theirs, x)}
        | _likelihoods(x)
        for x in _of(found, "edge", "vine")
    )


@view(
    "verify-forecast",
    "The forecast's copula, both ways",
    note="Its Student vine is handed to pyvinecopulib, and its correlations and ν to SciPy's "
    f"multivariate t. Their log densities are summed over {checks.FORECAST_POINTS} points drawn "
    f"from the forecast, and must agree within {checks.SAME_ESTIMATES} at each.",
)
def forecast(found: Verification) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Vine, by pyvinecopulib": check.ours.loglik,
            "Student copula, by SciPy": check.theirs.loglik,
            "Gap": check.theirs.loglik - check.ours.loglik,
            "Result": _RESULTS[check.result],
        }
        for check in _of(found, "forecast")
        if check.theirs
    )


@view("verify-unchecked", "What was not refitted", note=TOLERANCES)
def unchecked(found: Verification) -> pd.DataFrame:
    parts = [part[0].upper() + part[1:] for part in found.unchecked]
    return pd.DataFrame({"Part": parts, "Why, and what was done": list(found.unchecked.values())})


def all_views(found: Verification) -> list[View]:
    vine = [edges(found)] if _of(found, "vine") else []
    if _of(found, "forecast"):
        vine.append(forecast(found))
    refitted = any(check.theirs for check in _of(found, "filter", "stand-in"))
    return [filters(found), *vine, *[parameters(found)] * refitted, unchecked(found)]
