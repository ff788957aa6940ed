from tailrisk_core import Fit
from tailrisk_core.verification import library_work, verify
from tailrisk_engine import duration
from tailrisk_ui.verify import tables
from tailrisk_ui.view import Parts

_MOST_SECONDS = 5


def parts(fit: Fit) -> Parts:
    if (seconds := library_work(fit)) > _MOST_SECONDS:
        yield (
            f"Refitting this study with arch and pyvinecopulib takes about {duration(seconds)}, so "
            "it is left out. The Vine page and the command tailrisk verify do it."
        )
        return
    found = verify(fit)
    yield tables.describe_verdict(found)
    yield from tables.all_views(found)
