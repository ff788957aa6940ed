"""The libraries must agree with sound fits, and each kind of fault must fail the verdict."""

from dataclasses import replace

import numpy as np
import pytest

from tailrisk_core import Study, TailriskError, fit
from tailrisk_core.analysis.models import History
from tailrisk_core.dependence.handover import to_bicop
from tailrisk_core.dependence.selection import fit_vine
from tailrisk_core.verification.checks import Estimate, judge
from tailrisk_core.verification.filters import check_filter
from tailrisk_core.verification.refit import verify
from tailrisk_core.verification.vines import check_vine
from tailrisk_engine.copulas.pair import PairCopula
from tailrisk_engine.copulas.vine import Edge, Vine
from tailrisk_engine.filters.estimation import estimate
from tailrisk_engine.specs import FilterSpec, VineSpec
from tailrisk_ui.verify import report, tables
from tests.markets import as_returns


def results(checks, part):
    return [check.result for check in checks if check.part == part]


@pytest.mark.parametrize(
    "settings",
    [{}, {"vine": "c", "truncation": 1, "mean": "ar1"}, {"vine": "d", "criterion": "bic"}],
)
def test_the_libraries_agree_with_a_classic_study(prices, settings):
    found = verify(fit(Study(**settings), prices))
    assert found.verdict == "agrees"
    assert results(found.checks, "filter") == ["agrees"] * 3
    assert results(found.checks, "edge") == ["agrees"] * (2 if "truncation" in settings else 3)
    assert results(found.checks, "vine") == ["agrees"]
    assert all(x.ours.loglik != x.theirs.loglik for x in found.checks)  # two searches, not one


def test_a_recommended_study_is_checked_in_part_and_says_so(prices):
    prices.iloc[5::9, 0] = np.nan
    found = verify(fit(Study(method="recommended", dynamic=True), prices))
    assert found.verdict == "partial"
    assert results(found.checks, "filter") == ["not-refitted"] * 3
    assert results(found.checks, "stand-in") == ["agrees"] * 3
    said = " ".join(found.unchecked)
    for part in ("range filter", "ridge mean", "closed days", "GPD", "Gumbel", "through time"):
        assert part in said
    assert "arch could refit no filter" in tables.describe_verdict(found)


@pytest.mark.parametrize(
    "settings",
    [
        *({"vol": vol} for vol in ("igarch", "none", "score", "sv")),
        {"dist": "ast", "mean": "arma"},
        {"mean": "lead-lag", "align": "every-day", "dist": "skew-t"},
        {"criterion": "hq", "independence_test": True},
        {"families": "student-gumbel"},
        {"assets": "A"},
    ],
    ids=str,
)
def test_other_models_raise_no_false_alarm(prices, settings):
    prices.iloc[5::9, 0] = np.nan
    found = verify(fit(Study(**({"assets": "A,B"} | settings)), prices))
    assert not found.differing
    assert "agrees" in [check.result for check in found.checks]
    assert all(len(view.make()) for view in tables.all_views(found))


def test_a_faulty_filter_differs(prices):
    returns = fit(Study(), prices).returns
    sound = estimate(returns.values, 0, FilterSpec())
    short = estimate(returns.values, 0, sound.spec, 0.95 * sound.free)
    ranged = estimate(returns.values, 0, FilterSpec(vol="range"))
    for faulty in (short, *(replace(x, loglik=x.loglik + 0.01) for x in (sound, ranged))):
        assert check_filter(faulty, returns)[0].result == "differs"


def test_a_maximum_outside_our_bounds_is_told_apart():
    calm = np.random.default_rng(0).normal(size=(3, 300))  # EGARCH's α then tends below zero
    checks = [
        check_filter(estimate(x[:, None], 0, FilterSpec(vol="egarch")), as_returns(x))[0]
        for x in calm
    ]
    beyond = [x.theirs.parameters for x in checks if x.result == "beyond-bounds"]
    assert beyond
    assert all(x["alpha"] < 0 or x["beta"] > 0.995 for x in beyond)


def test_a_faulty_vine_differs(prices):
    sound = fit(Study(), prices).history.dependence
    u, names = sound.uniforms, ("A", "B", "C")
    wrong_family = fit_vine(u, VineSpec(families=("clayton",)))
    first, *rest = sound.vine.edges
    overstated = Vine(3, (replace(first, loglik=first.loglik + 0.01), *rest))
    for vine in (wrong_family, overstated):
        assert check_vine(replace(sound, vine=vine), names)[0].result == "differs"
    leaf = next(x for x in range(3) if x not in rest[-1].given)
    wrong_tree = check_vine(replace(sound, vine=fit_vine(u, VineSpec("c", (leaf,)))), names)
    assert [x.theirs.model for x in wrong_tree if x.result == "differs"] == ["Joins other pairs"]


def test_a_family_of_our_own_differs_if_one_of_the_librarys_beats_it(prices):
    sound = fit(Study(assets="A,B"), prices).history.dependence
    poor = PairCopula("student-gumbel", 0, (0.1, 5.0, 1.1, 0.5))
    edge = Edge(0, 1, frozenset(), poor, poor.log_density(*sound.uniforms).sum())
    assert check_vine(replace(sound, vine=Vine(2, (edge,))), ("A", "B"))[0].result == "differs"


def test_a_lopsided_edge_is_compared_the_right_way_round(prices):
    points = to_bicop(PairCopula("tawn", 90, (0.4, 0.9, 3.0))).sample(500, seeds=[1]).T
    sound, spec = fit(Study(assets="A,B"), prices).history.dependence, VineSpec(families=("tawn",))
    for u in (points, points[::-1]):
        lopsided = replace(sound, spec=spec, uniforms=u, vine=fit_vine(u, spec))
        assert check_vine(lopsided, ("A", "B"))[0].result == "agrees"


def test_a_missing_number_never_passes():
    ours = Estimate("Frank", {"θ": 2.0}, 10.0)
    assert judge(ours, ours._replace(loglik=np.nan), 10.0) == "differs"
    assert judge(ours, ours, np.nan) == "differs"
    assert judge(ours, ours._replace(loglik=9.0), 10.0) == "library-lower"
    assert judge(ours, ours._replace(parameters={"θ": 2.1}), 10.0) == "ties"


def test_the_limit_on_a_pages_fit_holds(prices, monkeypatch):
    monkeypatch.setenv("TAILRISK_MAX_FIT_SECONDS", "0.1")
    result = fit(Study(), prices)
    assert result.history.dependence  # our own fit is within it
    with pytest.raises(TailriskError, match="Refitting with the libraries needs"):
        verify(result)


def test_the_command_prints_both_sides_and_fails_on_a_fault(cli, price_file, monkeypatch):
    found = cli("verify", "--data", price_file, "--json").json()
    assert found["verdict"] == "agrees"
    first = found["checks"][0]
    assert first["theirs"]["parameters"] == pytest.approx(first["ours"]["parameters"], abs=0.02)

    wrong = property(lambda x: replace(x.variant(families=("joe",)), spec=VineSpec()))
    monkeypatch.setattr(History, "dependence", wrong)
    failed = cli("verify", "--data", price_file)
    assert failed.status == 3
    assert "DIFFERS" in failed.out
    assert "The check fails" in failed.out


def test_the_report_has_it_unless_it_is_slow(prices, monkeypatch):
    result = fit(Study(), prices)
    verdict, *views = report.parts(result)
    assert verdict.startswith("The check passes")
    assert len(views) == 4
    monkeypatch.setattr(report, "library_work", lambda _: 60)
    (said,) = report.parts(result)
    assert "60 s, so it is left out" in said
