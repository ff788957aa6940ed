from . import cache as cache
from .cache import Entry as Entry
from .crew import Crew as Crew
from .job import Job as Job, Progress as Progress, Task as Task
from .job_queue import MAX_RUNS as MAX_RUNS, MAX_RUNS_EACH as MAX_RUNS_EACH, JobQueue as JobQueue
from .keys import (
    NUMERICS_VERSION as NUMERICS_VERSION,
    content_key as content_key,
    stored_as as stored_as,
    written_once as written_once,
)
from .workers import (
    ONE_THREAD as ONE_THREAD,
    collect_less_often as collect_less_often,
    quick_start as quick_start,
)
