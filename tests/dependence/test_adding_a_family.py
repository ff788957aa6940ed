from pathlib import Path

import pytest

from tailrisk_core.dependence.selection import fit_vine
from tailrisk_engine.copulas import families
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.specs import CLASSIC_FAMILIES, VineSpec
from tests.dependence.copulas import twin


@pytest.fixture
def toy(monkeypatch):
    """As if its file lay among the others, and its name were in the list."""
    folders = [*families.__path__, str(Path(__file__).with_name("toy"))]
    monkeypatch.setattr(families, "__path__", folders)
    monkeypatch.setitem(families.FAMILIES, "nelsen", families.named("nelsen"))
    return "nelsen"


def test_a_family_in_one_file_is_selected_in_a_vine_and_can_move(toy):
    points = twin(PairCopula("bb1", 0, (1.0, 1.5))).sample(2000, seeds=[1])  # the toy is BB1(1, θ)
    (edge,) = fit_vine(points.T, VineSpec(families=(*CLASSIC_FAMILIES, toy), dynamic=True)).edges
    assert edge.copula.label == "Nelsen 12"
    assert edge.copula.parameters == pytest.approx((1.5,), abs=0.1)
    theirs = twin(PairCopula("bb1", 0, (1.0, *edge.copula.parameters)))
    assert edge.dynamics.static.loglik == pytest.approx(theirs.loglik(points))
    assert edge.copula.tau == pytest.approx(theirs.tau)
    assert edge.dynamics.loglik > edge.dynamics.static.loglik
