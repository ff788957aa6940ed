"""What a worker loads before its first block comes."""


def load_numerics() -> None:
    """A worker's head start: a toy forecast loads the kernels that nearly every backtest uses."""
    from tailrisk_engine.jobs import quick_start

    with quick_start():
        import numpy as np

        from tailrisk_core.backtesting.block import Request, run_block
        from tailrisk_core.chain import Chain
        from tailrisk_core.portfolio.book import Book
        from tailrisk_core.returns.aligned import Returns
        from tailrisk_engine import FilterSpec, TailSpec, VineSpec

    days = np.arange(200).astype("datetime64[D]")
    rows = Returns(("A", "B"), days, np.random.default_rng(0).standard_t(5, (200, 2)))
    model = Chain(((FilterSpec(vol="garch"), TailSpec()),) * 2, VineSpec())
    request = Request(Book((0.5, 0.5)), (0.95,), (0.95,), 200, 200, 0)
    run_block(rows, [(200, 200)], request, {"": model})
