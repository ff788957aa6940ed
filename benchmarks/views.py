"""The processor time of the pages' slower views on `east-asia`, once its margins are fitted."""

import time
from dataclasses import replace

from benchmarks.measure import PRICES, empty_store, show, show_machine
from tailrisk_core import Study, backtest, fit
from tailrisk_core.verification.refit import verify
from tailrisk_ui.backtest import words
from tailrisk_ui.backtest.covar_grid import covar_grid
from tailrisk_ui.backtest.league import league_chart
from tailrisk_ui.dependence import time_views
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.dependence.tables import families
from tailrisk_ui.spillover import leads
from tailrisk_ui.spillover.network import network
from tailrisk_ui.vine.figures import trees_chart, trees_from
from tailrisk_ui.vine.tables import vines
from tests.markets import simulated_prices


def matrices(result):
    for side in ("lower", "upper"):
        tail_matrix_chart(result.history, side).make().to_json()


def lagged_views(result):
    network(lagged := result.history.lagged, result.assets).make()
    leads.table(lagged).make()
    leads.by_lag(lagged, *leads.strongest_pair(lagged)).make()


# In this order: the first fits the vine, and the rest find it as they would on a page.
OF_A_FIT = {
    "The vine and its trees": lambda x: (
        trees_chart(x.history, trees_from(x.history)).make().to_json()
    ),
    "Vines compared": lambda x: vines(x.history).make(),
    "The matrix with intervals": lambda x: x.tail_dependence,
    "Both clustered matrices, drawn": matrices,
    "A pair's ranking": lambda x: families(x, x.history, 0, 3).make(),
    "Through time, with its vine": lambda x: [part.make() for part in time_views.parts(x.history)],
    "A time-varying vine of BB families": lambda x: x.history.variant(
        dynamic=True, families=("bb1", "bb7", "bb8")
    ),
    "The leads and their views": lagged_views,
    "Refitting with arch and pyvinecopulib": verify,
}
OF_A_BACKTEST = {
    "Both verdicts": lambda x: (words.model_verdict(x, "study"), words.covar_verdict(x)),
    "The CoVaR grid": lambda x: covar_grid(x, 0).make().to_json(),
    "The league's chart": lambda x: league_chart(x, 0, 0).make().to_json(),
}


def show_time(label, draw, result):
    began = time.process_time()
    draw(result)
    show(label, f"{time.process_time() - began:.2f} s")


if __name__ == "__main__":
    show_machine()
    for method in ("classic", "recommended"):
        study = Study(preset="east-asia", data=PRICES, method=method)
        earlier, result = fit(study.replace(start="2023-01-01")), fit(study)
        assert result.history.margins
        for label, draw in OF_A_FIT.items():
            draw(earlier)  # imports and compiles
            show_time(f"{label} ({method})", draw, result)
    many = fit(Study(), simulated_prices(2500, 200))
    show_time("The leads of 200 markets, with their filters", lambda x: x.history.lagged, many)
    with empty_store():  # the views' work does not depend on refits or draws
        study = Study(preset="east-asia", data=PRICES, compare="all", refit=250, draws=1000)
        tested = backtest(study, workers=1)
    for label, draw in OF_A_BACKTEST.items():
        draw(replace(tested))
        show_time(label, draw, replace(tested))  # a page keeps nothing of the last one
