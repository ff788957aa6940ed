import numpy as np
import pandas as pd
import pytest

from tailrisk_core import Study, fit
from tailrisk_ui.charts.checks import thinned
from tailrisk_ui.tails import figures, report, tables, thresholds
from tailrisk_ui.view import View
from tests.markets import simulated_prices


@pytest.fixture(scope="module")
def many():
    return fit(Study(), simulated_prices(400, 14))


def test_every_thinned_residual_is_drawn_but_few_as_dots(many):
    margin = many.margins[many.assets[0]]
    dots, line = (x for x in figures.log_tails(margin).make().data if x.name == "Observed")
    residuals = thinned(margin.filter.residuals)[0]
    assert {*dots.x, *line.x} == set(residuals)
    assert list(dots.x) == [*residuals[:25], *residuals[-25:]]


def test_of_many_markets_the_heaviest_tails_come_first(many):
    lower = tables.tails(many).make().query("Tail == 'lower'")
    assert sorted(lower["Market"]) == sorted(many.assets)
    assert lower["Shape ξ"].is_monotonic_decreasing
    titles = [x.title for x in report.parts(many) if isinstance(x, View) and x.name == "log-tails"]
    assert titles == [f"Tails of {name}" for name in lower["Market"][:12]]


def test_a_few_markets_keep_their_order():
    few = fit(Study(), simulated_prices(400, 4))
    assert tuple(tables.tails(few).make()["Market"][::2]) == few.assets


def test_of_many_markets_the_worst_fits_come_first(many):
    tests = tables.tail_tests(many.margins.values()).make()
    assert np.minimum(tests["W² p"], tests["A² p"]).is_monotonic_increasing


def test_sensitivity_draws_the_strongest_of_many_pairs_and_says_so(many):
    measures = dict.fromkeys(("var", "es", "var_error", "es_error"), 1.0)
    risk = pd.DataFrame({"share": [0.1, 0.2], "level": 0.99} | measures)
    rows = [(share, str(i), i / 20) for share in (0.1, 0.2) for i in range(13)]
    crashes = pd.DataFrame(rows, columns=["share", "pair", "lambda"])
    shown = thresholds.sensitivity_charts(many, risk, crashes)
    assert [int(x.name) for x in shown.make()["dependence_sensitivity"].data] == [*range(7, 13)]
    assert "Of 13 pairs, the 6" in shown.note
