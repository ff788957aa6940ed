"""Model grids and the tails' bootstrap tests."""

from benchmarks.measure import PRICES, empty_store, seconds, show, show_machine
from tailrisk_core import Study, fit
from tailrisk_core.backtesting.grid_job import GridSearch
from tailrisk_core.margins.search import choose_spec
from tailrisk_core.returns.alignment import study_returns
from tailrisk_engine.jobs.crew import Crew
from tailrisk_engine.specs import FilterSearch
from tailrisk_ui.tails.tables import tail_tests

if __name__ == "__main__":
    show_machine()
    kospi = study_returns(Study(data=PRICES, assets="KOSPI"))[-3300:]
    choose_spec(kospi[:200], 0, FilterSearch("bic"))  # compile
    show(
        "Quick grid in a page, 3,300 days",
        f"{seconds(choose_spec, kospi, 0, FilterSearch('bic')):.2f} s",
    )
    margins = fit(Study(preset="east-asia", data=PRICES)).history.margins.values()
    show("Bootstrap tests of eight tails", f"{seconds(tail_tests(margins).make):.2f} s")
    for grid in ("quick", "full"):
        with empty_store():
            search = GridSearch(kospi, grid)
            job = search.job()
            took = seconds(job.run, Crew())
            failed = (search.ranking(job, "bic")["failure"] != "").sum()
            show(f"The {grid} grid as a job", f"{took:.1f} s, {failed} of {job.total} failed")
