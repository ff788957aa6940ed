import numpy as np

from tailrisk_core.dependence.tail_matrix import TailMatrix
from tailrisk_ui.words.units import percent


def strongest_pair(matrix: TailMatrix) -> tuple[int, int]:
    lower = np.triu(matrix.model.value[0] + 1, 1)
    first, second = np.unravel_index(lower.argmax(), lower.shape)
    return int(first), int(second)


def describe_pair(matrix: TailMatrix, names: tuple[str, ...], first: int, second: int) -> str:
    q, cell = percent(matrix.q), (0, first, second)
    seen, low, high = (part[cell] for part in matrix.data[:3])
    return (
        f"On {names[first]}'s worst {q} of days, {names[second]} is in its own worst {q} on "
        f"{seen:.0%} of them ({low:.0%} to {high:.0%}); by chance it would be {q}. The model says "
        f"{matrix.model.value[cell]:.0%}{', which misses the data' * bool(matrix.missed[cell])}."
    )
