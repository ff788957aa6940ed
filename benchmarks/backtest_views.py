"""The CPU time of the Backtest page's views on `east-asia`, against all rivals."""

import time
from dataclasses import replace

from benchmarks.measure import PRICES, empty_store, show, show_machine
from tailrisk_core import Study, backtest
from tailrisk_ui.backtest import words
from tailrisk_ui.backtest.covar_grid import covar_grid
from tailrisk_ui.backtest.league import league_chart

VIEWS = {
    "Both verdicts": lambda x: (words.model_verdict(x, "study"), words.covar_verdict(x)),
    "The CoVaR grid": lambda x: covar_grid(x, 0).make().to_json(),
    "The league's chart": lambda x: league_chart(x, 0, 0).make().to_json(),
}


def cpu_seconds(draw, result):
    fresh, began = replace(result), time.process_time()  # a page keeps nothing of the last one
    draw(fresh)
    return time.process_time() - began


if __name__ == "__main__":
    show_machine()
    with empty_store():  # the views' work does not depend on refits or draws
        study = Study(preset="east-asia", data=PRICES, compare="all", refit=250, draws=1000)
        result = backtest(study, workers=1)
    for label, draw in VIEWS.items():
        first, later = (cpu_seconds(draw, result) for _ in range(2))
        show(label, f"{later:.2f} s ({first:.2f} s with its imports)")
