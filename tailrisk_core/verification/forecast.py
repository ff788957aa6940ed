"""The forecast's Student vine in pyvinecopulib, against SciPy's Student copula of the same R."""

import numpy as np
from scipy import stats

from tailrisk_core.analysis.fit import Fit
from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.verification import checks
from tailrisk_core.verification.checks import Check, Estimate, Result


def check_student_vine(fit: Fit, law: StudentLaw) -> Check:
    """At points drawn from the law. The two log densities must agree at each."""
    draws = np.random.default_rng(0).random((len(fit.assets), checks.FORECAST_POINTS))
    points = law.sample(draws).T
    by_vine = np.log(fit.to_pyvinecopulib("forecast").pdf(points))
    scores = stats.t.ppf(points, law.nu)
    joint = stats.multivariate_t(shape=law.correlation, df=law.nu).logpdf(scores)
    by_scipy = joint - stats.t.logpdf(scores, law.nu).sum(axis=1)
    agrees = np.abs(by_vine - by_scipy).max() <= checks.SAME_ESTIMATES
    result: Result = "agrees" if agrees else "differs"
    ours = Estimate("Student vine in pyvinecopulib", {"ν": law.nu}, float(by_vine.sum()))
    theirs = Estimate("Student copula in SciPy", {"ν": law.nu}, float(by_scipy.sum()))
    return Check("forecast", "the forecast's copula", ours, theirs, None, result)
