from .distress import (
    Definition as Definition,
    simulation_check as simulation_check,
    target_probabilities as target_probabilities,
)
from .dynamic import RECURSIONS as RECURSIONS, fit_dynamic as fit_dynamic
from .families.base import bicop as bicop
from .gaussian_rest import fit_rest as fit_rest
from .kendall import kendall_matrix as kendall_matrix, kendall_tau as kendall_tau
from .pair import (
    FAMILIES as FAMILIES,
    PairCopula as PairCopula,
    PairFit as PairFit,
    family_label as family_label,
    fit_families as fit_families,
    information as information,
    select_pair as select_pair,
)
from .vine import (
    Conditional as Conditional,
    Conditionals as Conditionals,
    Edge as Edge,
    Vine as Vine,
)
