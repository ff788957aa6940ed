import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import stats

from tailrisk_core.dependence.selection import fit_vine, strongest_path
from tailrisk_engine.numerics.lattice import uniform_points
from tailrisk_engine.specs import CLASSIC_FAMILIES, VineSpec
from tests.dependence.copulas import controls, correlated_uniforms


@pytest.mark.parametrize("seed", range(3))
def test_r_vine_equals_pyvinecopulibs(seed):
    uniforms = correlated_uniforms(seed)
    ours = fit_vine(uniforms, VineSpec())
    theirs = pv.Vinecop.from_data(uniforms.T, controls(pv.FitControlsVinecop, CLASSIC_FAMILIES))
    their_edges = {
        (frozenset(edge["conditioned"]), frozenset(edge["conditioning"]))
        for tree in theirs.get_trees()
        for edge in tree
    }
    assert their_edges == {
        (frozenset({e.first + 1, e.second + 1}), frozenset(x + 1 for x in e.given))
        for e in ours.edges
    }
    assert ours.loglik == pytest.approx(theirs.loglik(), abs=0.2)
    assert ours.log_density(uniforms).sum() == pytest.approx(ours.loglik, abs=0.01)


@pytest.mark.parametrize("kind", ["r", "c", "d"])
def test_sampling_from_any_first_variable_gives_the_gaussian_correlations(kind):
    uniforms = correlated_uniforms(4, size=4000)
    vine = fit_vine(uniforms, VineSpec(kind, families=("gaussian",)))
    observed = np.corrcoef(stats.norm.ppf(uniforms))
    for first in range(5):
        drawn = vine.sample(uniform_points(20_000, 5, (first,)), start=(first,))
        np.testing.assert_allclose(np.corrcoef(stats.norm.ppf(drawn)), observed, atol=0.015)


def test_the_users_order_is_followed():
    uniforms = correlated_uniforms(0)
    star = fit_vine(uniforms, VineSpec("c", (3, 1))).edges
    assert {edge.first for edge in star if edge.tree == 1} == {3}
    assert {edge.first for edge in star if edge.tree == 2} == {1}
    path = fit_vine(uniforms, VineSpec("d", (4, 0, 2))).edges
    assert [(edge.first, edge.second) for edge in path[:2]] == [(4, 0), (0, 2)]


@pytest.mark.parametrize("size", [6, 14])
def test_a_planted_path_is_found(size):
    planted = np.random.default_rng(size).permutation(size)
    position = planted.argsort()
    strength = 0.8 ** np.abs(position[:, None] - position)
    assert strongest_path(strength, ()) in (planted.tolist(), planted[::-1].tolist())
