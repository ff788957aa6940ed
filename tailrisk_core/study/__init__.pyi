from .dependence import VINE_SETTINGS as VINE_SETTINGS
from .edited_file import read_settings as read_settings, uploaded_study as uploaded_study
from .forecast import (
    MOST_FOR_ALL_PAIRS as MOST_FOR_ALL_PAIRS,
    NAMED_RIVALS as NAMED_RIVALS,
    PAIR_GROUPS as PAIR_GROUPS,
    RIVALS as RIVALS,
)
from .formats import (
    FORMAT as FORMAT,
    from_visitor as from_visitor,
    on_server as on_server,
    parse_toml as parse_toml,
    to_query as to_query,
    to_toml as to_toml,
)
from .margins import filter_settings as filter_settings
from .model import Study as Study, overridden as overridden
from .portfolio import USUAL_STRESS as USUAL_STRESS, parse_stress as parse_stress
from .presets import METHODS as METHODS, PRESETS as PRESETS
