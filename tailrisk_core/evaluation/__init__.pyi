from . import verdicts as verdicts
from .crashes import FEWEST_CRASHES as FEWEST_CRASHES, WORSE as WORSE, CrashRecord as CrashRecord
from .league import (
    SET_SIZE as SET_SIZE,
    covar_scores as covar_scores,
    daily_losses as daily_losses,
    diebold_mariano as diebold_mariano,
    mean_error as mean_error,
)
from .verdicts import (
    FEWEST_EVENTS as FEWEST_EVENTS,
    LOW_ES as LOW_ES,
    NEEDS_RERUN as NEEDS_RERUN,
    NOT_REJECTED as NOT_REJECTED,
    REJECTED as REJECTED,
    SIGNIFICANCE as SIGNIFICANCE,
    TOO_FEW as TOO_FEW,
    Finding as Finding,
    PairFinding as PairFinding,
    Row as Row,
    findings as findings,
    overall as overall,
)
