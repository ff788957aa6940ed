"""Rolling forecasts, planned as jobs."""


def load_numerics() -> None:
    """What a worker does with a head start. Its caller has imported nothing yet."""
    import numpy as np

    from tailrisk_core.backtesting import block  # noqa: F401
    from tailrisk_core.dependence.kendall import kendall_tau

    kendall_tau(np.zeros(2), np.zeros(2))  # the first kernel starts numba's runtime
