from . import volatility as volatility
from .days import Evidence as Evidence, OwnDays as OwnDays, evidence_rows as evidence_rows
from .dynamics import (
    half_life as half_life,
    news_impact as news_impact,
    volatility_paths as volatility_paths,
)
from .estimation import estimate as estimate
from .fitted import Course as Course, Filter as Filter, NextDay as NextDay
from .laws import STANDARD_NORMAL as STANDARD_NORMAL, Empirical as Empirical, Law as Law
from .uncertainty import standard_errors as standard_errors
from .volatility import without_idle_lags as without_idle_lags
from .volatility.base import DECAY as DECAY
