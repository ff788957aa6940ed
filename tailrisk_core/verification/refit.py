"""Refit a study with arch and pyvinecopulib, and say which parts they cannot refit.

Each stage is given the same inputs as ours, and none of our estimates of that stage.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from tailrisk_core.analysis.fit import Fit
from tailrisk_core.dependence.handover import LARGEST_NU, their_family
from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.margins import handover
from tailrisk_core.margins.filtering import is_moving_average
from tailrisk_core.margins.margin import Margin
from tailrisk_core.verification.checks import Check
from tailrisk_core.verification.filters import check_filter
from tailrisk_engine import CLASSIC_FAMILIES, FIT_WORK, FilterSearch
from tailrisk_engine.copulas import family_label

# Rough seconds for each row: of a filter in arch, and of one family on one edge in pyvinecopulib.
_FILTER_ROW, _CLASSIC_ROW, _OTHER_ROW = 8e-5, 2e-5, 4e-5
_NEARLY_SINGULAR = 2e-4  # an eigenvalue of R, below which a partial correlation may be cut off


@dataclass(frozen=True)
class Verification:
    checks: tuple[Check, ...]
    unchecked: dict[str, str]  # each part that the libraries lack, and what was done instead

    @property
    def differing(self) -> list[Check]:
        return [check for check in self.checks if check.result == "differs"]

    @property
    def verdict(self) -> str:
        """Of all the checks. "partial" if some filters or edges were not refitted."""
        if self.differing:
            return "differs"
        whole = all(x.result != "not-refitted" for x in self.checks if x.part != "vine")
        return "agrees" if whole else "partial"


def library_work(fit: Fit) -> float:
    study, count = fit.study, len(fit.assets)
    edges = study.fitted_edges(count)
    edge_row = sum(_CLASSIC_ROW if x in CLASSIC_FAMILIES else _OTHER_ROW for x in study.families)
    return len(fit.returns) * (count * _FILTER_ROW + edges * edge_row)


def check_work(fit: Fit) -> None:
    fit.history.check_work()
    advice = "Use fewer families, trees, dates or markets, or run `tailrisk verify` elsewhere."
    FIT_WORK.check_work("Refitting with the libraries", library_work(fit), advice)


def _unchecked_in_margin(fit: Fit, margin: Margin) -> Iterator[tuple[str, str]]:
    fitted, spec = margin.filter, margin.filter.spec
    law_only = "arch only recomputes the likelihood from our shocks and volatilities."
    for part in handover.lacking_model(spec):
        yield part, "Not in arch. " + (law_only if handover.arch_law(spec) else "Not checked.")
    if spec.vol == "igarch":
        yield "IGARCH's estimates", "arch can run it at our estimates, but cannot estimate it."
    if is_moving_average(fitted):
        yield "the moving average that stands in", "Its weights are set, and not estimated."
    for part in handover.lacking_inputs(fitted, fit.returns):
        yield part, "Not in arch. We apply it to the returns before arch sees them."
    if isinstance(fit.study.for_asset(margin.name).filter_spec(), FilterSearch):
        yield "the automatic choice of filter", "arch refits only the one that we chose."
    if spec.mean == "lead-lag":
        yield "the choice of leading markets", "arch is given those that we chose."
    if margin.tails:
        yield "the GPD tails", "In neither library. Both vines rest on our filters and tails."


def _unchecked_in_vine(fit: Fit) -> Iterator[tuple[str, str]]:
    study = fit.study
    for family in study.families:
        if their_family(family) is None:
            instead = "Not in pyvinecopulib. Its best other family stands beside such an edge."
            yield f"the {family_label(family)} copula", instead
    if study.vine != "r":
        yield f"the {study.vine.upper()}-vine's order", "pyvinecopulib chooses none, and has ours."
    if study.chosen_trees(len(fit.assets)):
        yield "the later, Gaussian trees", "pyvinecopulib refits only the trees before them."
    if study.criterion == "hq":
        yield "the choice of families by HQ", "Not in pyvinecopulib. It refits those that we chose."
    if study.independence_test:
        yield "the test of independence", "Not in pyvinecopulib. Edges that it drops are left out."
    if study.dynamic:
        yield "edges that move through time", "Not in pyvinecopulib. The static vine is checked."


def _why_unchecked(law: StudentLaw) -> str:
    """Empty if the forecast's copula can be checked. Tree k of its vine has ν + k − 1."""
    if len(law.correlation) > (most := int(LARGEST_NU - law.nu) + 2):
        return (
            f"Not checked. pyvinecopulib stops at ν = {LARGEST_NU}, which the later trees pass "
            f"with more than {most} markets."
        )
    if np.linalg.eigvalsh(law.correlation)[0] < _NEARLY_SINGULAR:
        return "Not checked. Some markets move almost as one, so its density is unstable."
    return ""


def verify(fit: Fit) -> Verification:
    from tailrisk_core.verification.forecast import check_student_vine  # both are slow to import
    from tailrisk_core.verification.vines import check_vine

    check_work(fit)
    margins = fit.history.margins.values()
    with ThreadPoolExecutor(1) as thread:  # pyvinecopulib releases the GIL, so arch runs meanwhile
        vine = (
            thread.submit(check_vine, fit.history.dependence, fit.assets)
            if len(margins) > 1
            else None
        )
        checks = [x for margin in margins for x in check_filter(margin.filter, fit.returns)]
    unchecked = dict(x for margin in margins for x in _unchecked_in_margin(fit, margin))
    if vine:
        checks += vine.result()
        unchecked |= dict(_unchecked_in_vine(fit))
    unchecked["the forecasts"] = (
        "VaR, ES and CoVaR are simulated by our code. The fits checked are those of all rows."
    )
    if fit.study.copula == "moving" and isinstance(law := fit.tomorrow.law, StudentLaw):
        if reason := _why_unchecked(law):
            unchecked["the forecast's copula"] = reason
        else:
            checks.append(check_student_vine(fit, law))
            unchecked["the forecast's correlations"] = "In no library. Both densities use ours."
    return Verification(tuple(checks), unchecked)
