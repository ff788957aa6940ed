from .decisions import contributions as contributions, with_money as with_money
from .models import (
    FittedModel as FittedModel,
    History as History,
    Tomorrow as Tomorrow,
    later_trees as later_trees,
)
from .sensitivity import SHARES as SHARES, threshold_sensitivity as threshold_sensitivity
from .shock import Shock as Shock, shockable as shockable
from .spillover import covar_by_family as covar_by_family
from .stress_test import RANGE as RANGE, StressTest as StressTest
