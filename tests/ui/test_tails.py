import numpy as np
import pytest

from tailrisk_core import Study, fit
from tailrisk_ui.charts.checks import thinned
from tailrisk_ui.shown import MOST
from tailrisk_ui.tails import figures, report, tables
from tailrisk_ui.view import View
from tests.markets import simulated_prices


@pytest.fixture(scope="module")
def many():
    return fit(Study(method="recommended", signals="none"), simulated_prices(400, MOST + 2))


def test_every_thinned_residual_is_drawn_but_few_as_dots(many):
    margin = many.history.margins[many.assets[0]]
    dots, line = (x for x in figures.log_tails(margin).make().data if x.name == "Observed")
    residuals = thinned(margin.filter.residuals)[0]
    assert {*dots.x, *line.x} == set(residuals)
    assert list(dots.x) == [*residuals[:25], *residuals[-25:]]


def test_of_many_markets_the_heaviest_tails_come_first(many):
    lower = tables.tails(many).make().query("Tail == 'lower'")
    assert sorted(lower["Market"]) == sorted(many.assets)
    assert lower["Shape ξ"].is_monotonic_decreasing
    titles = [x.title for x in report.parts(many) if isinstance(x, View) and x.name == "log-tails"]
    assert titles == [f"Tails of {name}" for name in lower["Market"][:MOST]]


def test_a_few_markets_keep_their_order():
    few = fit(Study(), simulated_prices(400, 4))
    assert tuple(tables.tails(few).make()["Market"][::2]) == few.assets


def test_of_many_markets_the_worst_fits_come_first(many):
    tests = tables.tail_tests(many.history.margins.values()).make()
    assert np.minimum(tests["W² p"], tests["A² p"]).is_monotonic_increasing
