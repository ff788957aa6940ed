from . import checks as checks
from .checks import Check as Check, Estimate as Estimate
from .refit import (
    Verification as Verification,
    check_work as check_work,
    library_work as library_work,
    verify as verify,
)
