import math
from importlib.metadata import version
from typing import Any

from tailrisk_core.verification import Verification, checks
from tailrisk_ui.verify.tables import describe_verdict


def _plain(value: Any) -> Any:
    """With null for NaN, which JSON lacks."""
    if isinstance(value, checks.Check | checks.Estimate):
        value = value._asdict()
    if isinstance(value, dict):
        return {name: _plain(x) for name, x in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def verification_as_json(found: Verification) -> dict[str, Any]:
    return {
        "verdict": found.verdict,
        "summary": describe_verdict(found),
        "checks": [_plain(check) for check in found.checks],
        "unchecked": [{"part": part, "note": note} for part, note in found.unchecked.items()],
        "tolerances": {
            "loglik_refitted": checks.REFITTED,
            "loglik_at_ours": checks.SAME_ESTIMATES,
            "parameter_relative": checks.PARAMETER_SHARE,
            "parameter_absolute": checks.PARAMETER_FLOOR,
            "tree_strength": checks.TREE_STRENGTH,
        },
        "versions": {name: version(name) for name in ("arch", "pyvinecopulib")},
    }
