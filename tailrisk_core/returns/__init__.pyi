from . import statistics as statistics
from .aligned import Returns as Returns
from .alignment import study_returns as study_returns
from .calendar_notices import NOTABLE_GAP as NOTABLE_GAP
from .needs import needs_evidence as needs_evidence, study_prices as study_prices
from .saving import as_used as as_used
from .statistics import Outcome as Outcome, autocorrelations as autocorrelations
