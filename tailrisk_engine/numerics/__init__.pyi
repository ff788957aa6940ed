from .arrays import Array as Array, inside_unit as inside_unit
from .averages import FIRST_DAYS as FIRST_DAYS, moving_average as moving_average
from .bounded_search import maximise_mean as maximise_mean
from .compiled import cache_folder as cache_folder, kernel as kernel
from .gpd import (
    LOWEST_SHAPE as LOWEST_SHAPE,
    Gpd as Gpd,
    fit_gpd as fit_gpd,
    fit_gpd_with_prior as fit_gpd_with_prior,
    highest_shape as highest_shape,
)
from .inference import Z_95 as Z_95, holm as holm, wilson as wilson
from .kernel_cache import can_write as can_write
from .lattice import (
    BATCHES as BATCHES,
    batch_error as batch_error,
    uniform_points as uniform_points,
)
from .normal import normal_scores as normal_scores
from .resampling import block_samples as block_samples
from .special import expm1 as expm1, log as log
from .student import t_cdf as t_cdf, t_quantile as t_quantile, t_uniforms as t_uniforms
from .worst import TailRisk as TailRisk, deviations as deviations, tail_risk as tail_risk
