import numpy as np
import pytest
from scipy import integrate, stats

from tailrisk_core import Study, fit
from tailrisk_core.risk.measures import few_scenarios
from tailrisk_engine.copulas.distress import target_probabilities
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.numerics.worst import tail_risk
from tests.dependence.copulas import EXAMPLES, twin


def solve(copula, a, b, definition):
    return target_probabilities(copula, (a,), (b,), definition)[0]


def test_var_and_es_of_a_normal():
    scenarios = stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    risk = tail_risk(scenarios, [0.95, 0.99])
    z = stats.norm.ppf([0.95, 0.99])
    np.testing.assert_allclose(risk.var, z, rtol=1e-5)
    np.testing.assert_allclose(risk.es, stats.norm.pdf(z) / [0.05, 0.01], rtol=1e-4)


def test_too_few_draws_beyond_the_level_are_flagged():
    assert few_scenarios(1000, [0.99]) == ()
    assert "ES is unreliable" in few_scenarios(1000, [0.999])[0].text


def test_covar_of_known_copulas():
    # Normal: −ρz − √(1 − ρ²)z at VaR, and SciPy's bivariate CDF solved for v beyond it.
    normal = PairCopula("gaussian", 0, (0.5,))
    assert -stats.norm.ppf(solve(normal, 0.05, 0.05, "at")) == pytest.approx(2.24691, abs=1e-5)
    assert -stats.norm.ppf(solve(normal, 0.05, 0.05, "beyond")) == pytest.approx(2.49148, abs=1e-5)
    # Clayton: its h-function and its CDF both invert in closed form.
    clayton = PairCopula("clayton", 0, (2.0,))
    assert solve(clayton, 0.05, 0.01, "at") == pytest.approx(0.0110306, rel=1e-5)
    assert solve(clayton, 0.05, 0.01, "beyond") == pytest.approx(0.00050002, rel=2e-5)
    assert (
        solve(PairCopula(), 0.05, 0.01, "at") == solve(PairCopula(), 0.05, 0.01, "beyond") == 0.01
    )


@pytest.mark.parametrize("copula", EXAMPLES, ids=lambda copula: copula.label)
def test_covar_solves_its_equation_at_unequal_levels(copula):
    def h(u, v):
        return twin(copula).hfunc1(np.array([[u, v]]))[0]

    assert h(0.1, solve(copula, 0.1, 0.02, "at")) == pytest.approx(0.02, rel=1e-4)
    joint = integrate.quad(h, 0, 0.1, args=(solve(copula, 0.1, 0.02, "beyond"),), epsrel=1e-6)[0]
    assert joint == pytest.approx(0.002, rel=1e-3)


def test_covar_table_has_every_ordered_pair_in_both_definitions(prices):
    table = fit(Study(), prices).covar
    assert len(table.drop_duplicates(["source", "target", "definition", "level"])) == 6 * 2 * 2
    assert (table["covar"] > table["var"]).all()
    np.testing.assert_allclose(table["percent_covar"], 100 * (table["covar"] / table["var"] - 1))
    at, beyond = (table[table["definition"] == name]["covar"].values for name in ("at", "beyond"))
    assert (beyond > at).all()


def test_one_holding_has_the_var_of_its_own_law(prices):
    result = fit(Study(weights=(0, 1, 0)), prices)
    margin, day = result.history.margins["B"], result.history.margins["B"].filter.next_day
    exact = -day.mean - day.volatility * margin.law.quantile(np.array([0.05, 0.01]))
    assert (abs(result.forecast["var"] - exact) < 5 * result.forecast["var_error"] + 1e-3).all()


@pytest.mark.parametrize("scale", [0.01, 3])
def test_var_scales_with_the_returns(prices, scale):
    usual, scaled = (fit(Study(), prices**x).forecast["var"] for x in (1, scale))
    np.testing.assert_allclose(scaled, scale * usual, rtol=1e-3)
