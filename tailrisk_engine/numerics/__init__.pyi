from .arrays import Array as Array, inside_unit as inside_unit
from .bounded_search import maximise_mean as maximise_mean
from .compiled import cache_folder as cache_folder, kernel as kernel
from .gpd import (
    LOWEST_SHAPE as LOWEST_SHAPE,
    Gpd as Gpd,
    fit_gpd as fit_gpd,
    highest_shape as highest_shape,
)
from .inference import Z_95 as Z_95, holm as holm, wilson as wilson
from .kernel_cache import can_write as can_write
from .lattice import (
    BATCHES as BATCHES,
    batch_error as batch_error,
    uniform_points as uniform_points,
)
from .resampling import block_samples as block_samples
from .special import expm1 as expm1, log as log
from .worst import TailRisk as TailRisk, deviations as deviations, tail_risk as tail_risk
