"""What the seven rivals add to the thesis's backtest."""

from benchmarks.measure import THESIS, empty_store, show, show_machine, timed_command

if __name__ == "__main__":
    show_machine()
    for label, flags in (
        ("Warm-up", ("--compare", "all", "--refit", 200, "--draws", 200)),
        ("The study alone", ("--compare", "")),
        ("With seven rivals and their league", ("--compare", "all")),
    ):
        with empty_store() as home:
            show(label, f"{timed_command('backtest', *THESIS, *flags, '--out', home):.1f} s")
