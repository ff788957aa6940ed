"""A book with more markets than a page can take one by one."""

import json
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tailrisk_core import Study, fit
from tailrisk_core.dependence import joint
from tailrisk_core.dependence.closing_hours import find_leads
from tailrisk_core.dependence.tail_matrix import empirical, observed
from tailrisk_engine.numerics.resampling import block_samples
from tailrisk_ui import shown
from tailrisk_ui.cli.printing import fit_as_json
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.vine import figures
from tailrisk_ui.vine.words import describe_later_trees
from tailrisk_ui.web.show import matching
from tests.markets import as_prices, as_returns, garch_returns, simulated_prices
from tests.ui.pages import errors, run_page

COUNT = 18
QUICK = {"method": "recommended", "families": "gaussian,clayton", "signals": "none"}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Each market is a quarter more volatile than the one before."""
    file = tmp_path_factory.mktemp("large") / "prices.csv"
    as_prices(garch_returns(420, COUNT) * 0.05 * 1.25 ** np.arange(COUNT)).to_csv(file)
    return Study(data=file, **QUICK)


@pytest.mark.parametrize(
    "name", ["Overview", "Data", "Volatility", "Vine", "Dependence", "Spillover", "Portfolio"]
)
@pytest.mark.slow
def test_every_tab_draws_with_no_widget_for_each_market(study, name):
    app = run_page(name, {"study": study})
    assert errors(app) == []
    for label in [tab.label for tab in app.tabs][1:]:
        app.session_state[f"tabs:{name.lower()}"] = label
        assert errors(app.run()) == [], label
        assert len(app.selectbox) + len(app.number_input) < COUNT, label


def test_the_overview_fits_one_vine_and_says_whose_pairs_it_shows(study, monkeypatch):
    days, fit_vine = [], joint.fit_vine
    monkeypatch.setattr(joint, "fit_vine", lambda u, x: days.append(u.shape[1]) or fit_vine(u, x))
    app = run_page("Overview", {"study": study.replace(vine_window=123)})
    assert days == [123]
    assert any("By the forecast" in x.value for x in app.caption)


@pytest.mark.parametrize(
    ("last", "kind", "after"),
    [(None, "Gaussian,", 4), (2, "independent,", None), (6, "Gaussian up to tree 6 and then", 4)],
)
def test_truncated_trees_are_not_called_gaussian(study, last, kind, after):
    result = fit(study.replace(truncation=last))
    assert f"Later trees are {kind}" in describe_later_trees(result.history)
    assert f"later trees are {kind}" in result.tomorrow.vine_notices[0].text
    assert fit_as_json(result)["vine"].get("gaussian_after") == after


def test_markets_are_ranked_by_exposure_times_deviation(study):
    assert shown.ranked(fit(study))[:3] == ("R", "Q", "P")
    weights = [0.9, *[0.0] * (COUNT - 2), 0.1]
    assert shown.ranked(fit(study.replace(weights=weights)))[:2] == ("R", "A")


def test_one_pair_is_fitted_alone_and_is_that_of_the_whole_table(study, monkeypatch):
    result = fit(study.replace(seed=7, vine_window=200))
    _, fitted, fit_edge = result.tomorrow.law, [], joint.fit_edge
    monkeypatch.setattr(joint, "fit_edge", lambda *x: fitted.append(x[:2]) or fit_edge(*x))
    alone = result.covar_of([("D", "B")])
    assert fitted == [(1, 3)]
    whole = result.covar.query("source == 'D' and target == 'B'")
    pd.testing.assert_frame_equal(alone, whole.reset_index(drop=True))


def test_the_portfolio_by_pairs_is_near_the_whole_vine():
    prices = as_prices(garch_returns(1500, 13))
    result = fit(Study(families="student", chosen_edges=78, levels=[0.95]), prices)
    by_vine = result.portfolio_covar(sources=result.assets[:4])["covar"]
    assert list(result.portfolio_covar_by_pairs()["covar"][:4]) == pytest.approx(
        list(by_vine), rel=0.1
    )


def test_a_part_has_the_whole_books_margins(study):
    whole = fit(study.replace(shift=["A", "C"]))
    part = whole.history.among(["C", "F"])
    assert part.margins["F"] is whole.history.margins["F"]
    np.testing.assert_array_equal(part.uniforms, whole.history.dependence.uniforms[[2, 5]])


def test_json_keeps_to_the_largest_pairs_but_not_under_classic(study):
    found = json.loads(json.dumps(fit_as_json(fit(study))))
    pairs = {(row["source"], row["target"]) for row in found["covar"]}
    assert pairs == set(permutations(found["largest"], 2))
    assert (len(pairs), found["vine"]["gaussian_after"]) == (132, 4)
    classic = fit(Study(data=study.data))
    assert shown.reported(classic) == classic.assets


def test_a_large_tree_is_drawn_around_a_market_and_its_matrix_holds_no_text(study):
    result = fit(study)
    tree = figures.trees_from(result.history, 1, "A")[0]
    assert (len(tree.edges), len(tree.nodes)) == (15, 16)
    assert frozenset({0}) in tree.nodes
    (heat,) = tail_matrix_chart(result.history, "lower").make().data
    assert sorted(heat.x) == sorted(result.assets)
    assert heat.hovertext is None


def test_a_link_to_a_pair_opens_it_in_two_lists(study):
    view = {"Pair": "F and C", "dependence tab": "Pair"}
    app = run_page("Dependence", {"study": study, "view": view})
    assert any(x.value.startswith("On F's worst") and " C is " in x.value for x in app.markdown)


def test_a_search_keeps_rows_with_every_word_taken_as_text():
    table = pd.DataFrame({"Pair": ["S&P (US) – DAX", "DAX – HSI", None], "Tail": ["lower"] * 3})
    assert list(matching(table, "dax LOWER").index) == [0, 1]
    assert list(matching(table, "(us dax").index) == [0]
    assert matching(table, ".*").empty
    assert len(matching(table, " ")) == 3


def test_the_bootstraps_running_sums_give_the_variance_of_its_samples():
    values = garch_returns(300, 3).T
    again = np.array([empirical(values[:, rows], 0.1) for rows in block_samples(300, 50)])
    np.testing.assert_allclose(observed(values, 0.1, 50).variance, again.var(0, ddof=1), atol=1e-12)


def test_screening_loses_no_closing_hours_lead():
    values = garch_returns(2000, 12, rho=0)
    values[1:, 1:] += np.linspace(0, 0.4, 11) * values[:-1, :1]
    taus = [stats.kendalltau(values[:-1, 0], x[1:]).statistic for x in values.T[1:]]
    expected = {("A", chr(66 + i)) for i, tau in enumerate(taus) if tau >= 0.1}
    assert 3 < len(expected) < 11
    assert {(x.late, x.early) for x in find_leads(as_returns(values))} == expected


def test_a_study_that_ends_early_says_so_once_and_above_its_chart(tmp_path):
    prices = simulated_prices(900, 2)
    prices.iloc[-300:, 1] = float("nan")
    prices.to_csv(tmp_path / "ended.csv")
    study = Study(data=tmp_path / "ended.csv", align="every-day", families="gaussian")
    app = run_page("Overview", {"study": study})
    assert sum("so the study ends there" in x.value for x in app.warning) == 1
    assert not any("ends there" in x.value for column in app.columns for x in column.warning)
