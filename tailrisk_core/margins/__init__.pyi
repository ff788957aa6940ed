from .margin import (
    Margin as Margin,
    named_parameters as named_parameters,
    tail_notices as tail_notices,
)
from .search import grid_specs as grid_specs, score_specs as score_specs
from .tail_checks import (
    BOOTSTRAP_SAMPLES as BOOTSTRAP_SAMPLES,
    ThresholdPath as ThresholdPath,
    check_tail as check_tail,
    suggest_share as suggest_share,
    threshold_path as threshold_path,
)
from .tails import (
    SemiParametric as SemiParametric,
    Tail as Tail,
    fit_semi_parametric as fit_semi_parametric,
)
