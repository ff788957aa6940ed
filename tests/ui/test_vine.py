"""The Vine and Dependence pages."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from tailrisk_core import Study, fit
from tailrisk_core.backtesting.finished import Finished
from tailrisk_core.dependence.ranking import standard_errors
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.copulas.vine import Edge
from tailrisk_engine.specs import ALL_FAMILIES, CLASSIC_FAMILIES
from tailrisk_ui.charts.matrix import matrix_chart
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.report.contents import sections
from tailrisk_ui.style import LOWER, UPPER
from tailrisk_ui.vine import figures, layout
from tailrisk_ui.vine.words import heavier_tail
from tests.markets import simulated_prices
from tests.ui.pages import errors, run_page

START = "2016-01-01"


def prices_of(returns):
    dates = pd.bdate_range("2015-01-01", periods=returns.shape[1], name="Date")
    return pd.DataFrame(100 * np.exp(returns.T.cumsum(axis=0) / 100), dates).add_prefix("M")


@pytest.mark.parametrize("across", [False, True])
def test_no_box_of_a_random_tree_covers_another(across):
    rng = np.random.default_rng(0)
    for count in rng.integers(2, 20, 60):
        edges = [Edge(int(rng.integers(i)), i, frozenset(), PairCopula()) for i in range(1, count)]
        nodes = {frozenset({i}): tuple(rng.uniform(15, 120, 2)) for i in range(count)}
        labels = [tuple(x) for x in rng.uniform(15, 120, (count - 1, 2))]
        drawn = layout.arrange(edges, nodes, labels, across)
        centres = np.array([*map(drawn.nodes.get, nodes), *drawn.labels])
        halves = np.array([*nodes.values(), *labels]) / 2
        assert (centres - halves > -1e-9).all()
        assert (centres + halves < np.add(drawn[:2], 1e-9)).all()
        for i, j in combinations(range(len(centres)), 2):
            assert (abs(centres[i] - centres[j]) > halves[i] + halves[j]).any()


@pytest.mark.parametrize(
    ("copula", "side"),
    [
        (PairCopula("clayton", 0, (2.0,)), "lower"),
        (PairCopula("gumbel", 0, (2.0,)), "upper"),
        (PairCopula("gumbel", 180, (2.0,)), "lower"),
        (PairCopula("student", 0, (0.6, 4.0)), ""),
        (PairCopula("student-gumbel", 0, (0.6, 4.0, 2.0, 0.4)), "lower"),
        (PairCopula(), ""),
    ],
)
def test_the_heavier_tail_is_the_familys_known_one(copula, side):
    assert heavier_tail(copula, 0.05) == side


def test_an_edge_shows_its_tail_by_colour_and_its_strength_by_width():
    u, p, r = np.random.default_rng(0).random((3, 1200))
    crashes = PairCopula("clayton", 0, (3.0,)).h_inverse(u, p)
    rallies = PairCopula("clayton", 180, (1.0,)).h_inverse(u, r)
    result = fit(Study(vine="c", order="M0"), prices_of(ndtri([u, crashes, rallies])))
    trees = figures.trees_from(result.history)
    lines = [x.line for x in figures.trees_chart(result.history, trees).make().data[3:5]]
    drawn = {edge.first + edge.second: x for edge, x in zip(trees[0].edges, lines, strict=True)}
    assert (drawn[1].color, drawn[2].color) == (LOWER, UPPER)
    assert drawn[1].width > 1.4 * drawn[2].width


@pytest.mark.parametrize("kind", "rcd")
def test_all_trees_of_five_markets_are_drawn_and_the_first_of_twelve(kind):
    study = Study(vine=kind, families="gaussian", vol="garch", dist="normal")
    assert [x.number for x in figures.trees_from(fit(study, simulated_prices(300, 5)).history)] == [
        1,
        2,
        3,
        4,
    ]
    large = fit(study, simulated_prices(300, 12))
    assert 2 <= len(figures.trees_from(large.history)) < 11
    assert [x.number for x in figures.trees_from(large.history, 10)] == [10, 11]


@pytest.mark.parametrize(("old", "new"), [("Vine", "Trees"), ("Vines compared", "Vines compared")])
def test_an_old_link_leads_to_the_vine_page_with_its_study(old, new):
    app = run_page("Dependence", start=START, vine="d", **{"show.dependence tab": old})
    assert errors(app) == []
    assert app.title[0].value == "How are the markets joined?"
    assert app.session_state["tabs:vine"] == new
    assert app.session_state["study"] == Study(start=START, vine="d")


def test_an_old_link_to_another_page_stays_there_and_leaves_dependence_open():
    app = run_page("Tails", start=START, **{"show.dependence tab": "Vine"})
    assert app.title[0].value == "How heavy are the extremes?"
    app.switch_page("pages/Dependence.py").run()
    assert app.title[0].value == "Which markets crash together?"


def test_each_group_of_families_is_a_click_away():
    app = run_page("Vine", start="2018-01-01", assets="SP500,WTI")
    recommended = Study(method="recommended").families
    groups = {"recommended": recommended, "all": ALL_FAMILIES, "classic": CLASSIC_FAMILIES}
    for name, families in groups.items():
        next(x for x in app.button if x.label == f"Use {name} families").click().run()
        assert errors(app) == []
        assert app.session_state["study"].families == families
        assert f"Use {name} families" not in [x.label for x in app.button]


def test_the_pair_tab_tells_the_vines_family_from_the_one_drawn():
    view = {"show.dependence tab": "Pair", "show.Family": "Clayton"}
    app = run_page("Dependence", start=START, families="frank", **view)
    said = " ".join(x.value for x in app.markdown)
    assert "The vine joins them by Frank" in said
    assert "The charts show Clayton, number" in said
    assert "not among the vine's candidates" in said
    assert "Clayton" in [
        x["name"] for x in json.loads(app.get("plotly_chart")[0].proto.spec)["data"]
    ]


def test_regions_are_blocks_and_a_cell_keeps_its_pair():
    rng = np.random.default_rng(0)
    returns = np.tile(rng.normal(size=(3, 400)), (3, 1)) + 0.6 * rng.normal(size=(9, 400))
    result = fit(Study(families="gaussian", vol="garch", dist="normal"), prices_of(returns))
    matrix = result.history.tail_matrix
    chart = tail_matrix_chart(result.history, "lower").make()
    order = [result.assets.index(name) for name in chart.layout.xaxis.ticktext]
    assert np.count_nonzero(np.diff(np.mod(order, 3))) == 2
    heat, targets = chart.data
    assert set(np.ravel(heat.text)) <= {"", "≠"}
    for x, y, (i, j), hover in zip(
        targets.x, targets.y, targets.customdata, targets.hovertext, strict=True
    ):
        assert (order[y], order[x], heat.z[y][x]) == (i, j, matrix.model.value[0, i, j])
        assert hover.startswith(f"M{i} – M{j}<br>Model <b>{heat.z[y][x]:.0%}")


def test_a_matrix_of_one_day_has_no_arrows():
    chart = matrix_chart(np.eye(2), [["x"] * 2] * 2, ("A", "B"), "", 1)
    assert chart.data[0].hovertext[0][1] == "A – B<br>x"


def test_the_idle_part_of_a_mixture_is_not_called_well_known():
    u, p = np.random.default_rng(0).random((2, 1000))
    v = PairCopula("gumbel", 180, (2.0,)).h_inverse(u, p)
    idle = PairCopula("student-gumbel", 0, (0.7, 30.0, 2.0, 1 - 1e-5))
    rho, nu, theta, w = standard_errors(idle, u, v)
    assert (rho, nu, np.isnan(w)) == (np.inf, np.inf, True)
    alone = standard_errors(PairCopula("gumbel", 180, (2.0,)), u, v)[0]
    assert theta == pytest.approx(alone, rel=0.01)


def test_the_report_has_the_trees_and_both_matrices():
    found = {x.title: x for x in sections(fit(Study(start=START)), Finished(None, None))}
    assert [shown.title for shown, _ in found["Vine"].figures] == ["Trees 1 to 2"]
    titles = [shown.title for shown, _ in found["Dependence"].figures]
    assert titles[:2] == ["The lower λ(5%)", "The upper λ(5%)"]


def test_each_of_a_mixtures_parameters_has_a_column():
    app = run_page("Vine", start=START, families="student-gumbel", **{"show.vine tab": "Edges"})
    edges = fit(app.session_state["study"]).history.dependence.vine.edges
    shown = app.dataframe[0].value[["ρ", "ν", "θ", "w"]].to_numpy()
    assert shown == pytest.approx(np.array([x.copula.parameters for x in edges]), abs=1e-3)
