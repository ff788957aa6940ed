from .allocation_job import AllocationRace as AllocationRace, Race as Race
from .crash_job import CrashTest as CrashTest
from .finished import (
    Finished as Finished,
    finished_backtest as finished_backtest,
    finished_crashes as finished_crashes,
    finished_runs as finished_runs,
    unfinished_rivals as unfinished_rivals,
)
from .grid_job import GridSearch as GridSearch
from .head_start import load_numerics as load_numerics
from .plan import Plan as Plan, plan_backtest as plan_backtest
