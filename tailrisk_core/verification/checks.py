"""One estimate of ours beside a library's, and the tolerances by which it is judged."""

import math
from typing import Literal, NamedTuple

# In log-likelihood. A gap of 0.05 is a third of a standard error in one parameter.
SAME_ESTIMATES, REFITTED = 0.001, 0.05
PARAMETER_SHARE, PARAMETER_FLOOR = 0.02, 0.002
TREE_STRENGTH = 0.002  # in the sum of |τ|, within which two trees tie
FORECAST_POINTS = 200  # at which the two densities of the forecast's copula are compared

Part = Literal["filter", "stand-in", "edge", "vine", "forecast"]
Result = Literal["agrees", "ties", "library-lower", "beyond-bounds", "differs", "not-refitted"]


class Estimate(NamedTuple):
    model: str
    parameters: dict[str, float]
    loglik: float


class Check(NamedTuple):
    part: Part
    subject: str
    ours: Estimate
    theirs: Estimate | None
    at_ours: float | None  # the library's log-likelihood at our estimates
    result: Result


def confirms(ours: Estimate, at_ours: float | None, tolerance: float = SAME_ESTIMATES) -> bool:
    """Whether nothing speaks against our log-likelihood. A NaN does."""
    return at_ours is None or abs(at_ours - ours.loglik) <= tolerance


def judge(ours: Estimate, theirs: Estimate, at_ours: float, parameter_cost: float = 0) -> Result:
    """Our higher likelihood counts only because the library computes it too, at our estimates."""
    extra = len(theirs.parameters) - len(ours.parameters)
    gain = theirs.loglik - ours.loglik - parameter_cost * extra
    if not (confirms(ours, at_ours) and gain <= REFITTED):
        return "differs"
    if gain < -REFITTED:
        return "library-lower"
    same = ours.model == theirs.model and all(
        math.isclose(x, theirs.parameters[name], rel_tol=PARAMETER_SHARE, abs_tol=PARAMETER_FLOOR)
        for name, x in ours.parameters.items()
    )
    return "agrees" if same else "ties"
