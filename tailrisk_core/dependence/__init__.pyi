from .closing_hours import find_leads as find_leads
from .clusters import clustered_order as clustered_order
from .comparison import goodness_of_fit as goodness_of_fit, vuong_and_clarke as vuong_and_clarke
from .lagged import FALSE_LEADS as FALSE_LEADS, LAGS as LAGS, Lagged as Lagged
from .ranking import rank_families as rank_families, standard_errors as standard_errors
from .selection import fit_vine as fit_vine
from .student_law import StudentLaw as StudentLaw
from .tables import edge_labels as edge_labels
from .tail_matrix import (
    empirical as empirical,
    period_change as period_change,
    tail_days as tail_days,
)
from .time_variation import (
    CrashPath as CrashPath,
    crash_path as crash_path,
    edge_series as edge_series,
    moving_vine as moving_vine,
)
