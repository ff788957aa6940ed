from .errors import (
    MendableError as MendableError,
    NoPortfolioError as NoPortfolioError,
    TailriskError as TailriskError,
)
from .limits import (
    FIT_WORK as FIT_WORK,
    RESULT_SPACE as RESULT_SPACE,
    UPLOAD_SPACE as UPLOAD_SPACE,
    check_limits as check_limits,
    duration as duration,
)
from .notices import (
    Kind as Kind,
    Notice as Notice,
    Remedy as Remedy,
    Severity as Severity,
    as_warnings as as_warnings,
    gravest_first as gravest_first,
)
from .specs import (
    ALL_FAMILIES as ALL_FAMILIES,
    CLASSIC_FAMILIES as CLASSIC_FAMILIES,
    GRID_MODELS as GRID_MODELS,
    LOPSIDED_FAMILIES as LOPSIDED_FAMILIES,
    PAIR_FAMILIES as PAIR_FAMILIES,
    VINE_FAMILIES as VINE_FAMILIES,
    VOLATILITY_MODELS as VOLATILITY_MODELS,
    Criterion as Criterion,
    Distribution as Distribution,
    Dynamics as Dynamics,
    FilterSearch as FilterSearch,
    FilterSpec as FilterSpec,
    Grid as Grid,
    Interior as Interior,
    Mean as Mean,
    MovingSpec as MovingSpec,
    Objective as Objective,
    TailSpec as TailSpec,
    VineCriterion as VineCriterion,
    VineKind as VineKind,
    VineSpec as VineSpec,
)
from .storage import (
    Content as Content,
    check_output_folder as check_output_folder,
    home as home,
    write_atomically as write_atomically,
    write_output as write_output,
    write_outputs as write_outputs,
)
