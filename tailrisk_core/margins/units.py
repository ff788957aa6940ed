"""Turn the optimiser's parameters, which refer to returns of unit variance, into reported ones."""

import math

from tailrisk_core.margins.laws import Law
from tailrisk_core.study.specs import FilterSpec


def _total(values: dict[str, float], *prefixes: str) -> float:
    return sum(value for name, value in values.items() if name.startswith(prefixes))


def reported(free: dict[str, float], spec: FilterSpec, scale: float, law: Law) -> dict[str, float]:
    """As arch has them, or else as the model's paper does, for returns in percent."""
    values = {name: 1 / x if name.startswith("nu") else x for name, x in free.items()}
    if "mu" in values:
        values["mu"] *= scale
    if spec.vol == "egarch":
        values["omega"] += (1 - _total(values, "beta")) * 2 * math.log(scale)
    elif spec.vol == "score":
        values["delta"] += (1 - values["phi"]) * math.log(scale * law.natural_scale)
        values["alpha"] = (1 - values.get("lambda", 0.0)) / 2
    elif spec.vol == "sv":
        values["kappa"] += 2 * math.log(scale)
        values["omega"] *= scale**2
    else:
        values["omega"] *= scale ** values.get("delta", 2)
    if spec.vol == "igarch":
        values["beta" if spec.q == 1 else f"beta{spec.q}"] = 1 - _total(values, "alpha", "beta")
    return values
