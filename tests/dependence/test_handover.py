from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

from tailrisk_core import Study, TailriskError, fit
from tailrisk_core.dependence.handover import to_pyvinecopulib
from tailrisk_core.dependence.selection import fit_vine
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.copulas.vine import Edge, Vine
from tailrisk_engine.specs import VineSpec
from tests.dependence.copulas import EXAMPLES, correlated_uniforms


@pytest.mark.parametrize("kind", ["r", "c", "d"])
@pytest.mark.parametrize("seed", range(3))
def test_density_and_draws_equal_ours_with_every_family_and_rotation(kind, seed):
    shape = fit_vine(correlated_uniforms(seed, 6), VineSpec(kind, families=("gaussian",)))
    copulas = cycle(EXAMPLES[::-1][seed::3])  # Tawn first, which is not exchangeable
    vine = Vine(6, tuple(replace(edge, copula=next(copulas)) for edge in shape.edges))
    theirs = to_pyvinecopulib(vine)
    independent = np.random.default_rng(seed).uniform(0.05, 0.95, (6, 50))
    points = vine.sample(independent)
    np.testing.assert_allclose(theirs.logpdf(points.T), vine.log_density(points), atol=1e-6)
    recovered = theirs.rosenblatt(points.T)[:, vine.sampling_order()]
    np.testing.assert_allclose(recovered, independent.T, atol=1e-6)


@pytest.mark.parametrize("settings", [{}, {"vine": "c", "truncation": 1}, {"vine": "d"}])
def test_a_fit_hands_over_the_vine_of_its_edges(prices, settings):
    result = fit(Study(**settings), prices)
    theirs, ours = result.to_pyvinecopulib(), result.history.dependence
    assert theirs.loglik(ours.uniforms.T) == pytest.approx(ours.vine.loglik, abs=1e-3)
    assert sorted(np.concatenate(theirs.taus)) == pytest.approx(sorted(result.edges["tau"]))


def test_what_the_library_lacks_is_named_with_its_edge():
    mixture = PairCopula("student-gumbel", 180, (0.5, 5.0, 1.5, 0.4))
    with pytest.raises(TailriskError, match=r"Student.Gumbel copula \(A – B\)"):
        to_pyvinecopulib(Vine(2, (Edge(0, 1, frozenset(), mixture),)), "AB")
    moving = Edge(0, 1, frozenset(), EXAMPLES[0], moves=True)
    with pytest.raises(TailriskError, match=r"move through time \(1 – 2\)"):
        to_pyvinecopulib(Vine(2, (moving,)))
