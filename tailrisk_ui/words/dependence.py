import numpy as np

from tailrisk_core.dependence.tail_matrix import TailMatrix
from tailrisk_core.risk.analysis import Fit
from tailrisk_ui.words.units import percent


def strongest_pair(matrix: TailMatrix) -> tuple[int, int]:
    lower = np.triu(matrix.model.value[0] + 1, 1)
    first, second = np.unravel_index(lower.argmax(), lower.shape)
    return int(first), int(second)


def describe_pair(fit: Fit, matrix: TailMatrix, first: int, second: int) -> str:
    names, q, cell = fit.assets, percent(matrix.q), (0, first, second)
    seen, low, high = (part[cell] for part in matrix.data[:3])
    missed = ", which misses the data" * bool(matrix.missed[cell])
    return (
        f"On {names[first]}'s worst {q} of {fit.study.period}s, {names[second]} is in its own "
        f"worst {q} on {seen:.0%} of them ({low:.0%} to {high:.0%}); by chance it would be {q}. "
        f"The model says {matrix.model.value[cell]:.0%}{missed}."
    )
