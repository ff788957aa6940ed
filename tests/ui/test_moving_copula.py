"""The moving copula on the pages, in links and flags, and in `verify`."""

import json
import shutil

import numpy as np
import pytest

from tailrisk_core import Study, TailriskError, fit
from tailrisk_core.dependence.handover import to_pyvinecopulib
from tailrisk_core.dependence.student_law import StudentLaw
from tailrisk_core.study.edited_file import read_settings
from tailrisk_core.study.formats import from_visitor, parse_toml, to_query, to_toml
from tailrisk_core.study.model import overridden
from tailrisk_core.verification import forecast, refit
from tailrisk_ui.cli.printing import fit_as_json, fit_as_text
from tailrisk_ui.dependence import report as dependence_report, tables as dependence
from tailrisk_ui.dependence.matrix import tail_matrix_chart
from tailrisk_ui.portfolio.tables import by_family
from tailrisk_ui.tails import figures as tail_figures, tables as tail_tables
from tailrisk_ui.verify.as_json import verification_as_json
from tailrisk_ui.verify.tables import all_views
from tailrisk_ui.vine import report as vine_report
from tailrisk_ui.web import state
from tests.markets import ROOT
from tests.ui.pages import errors, run_page

RECOMMENDED = {"method": "recommended", "start": "2015-01-01"}
EARLIER = {"copula": "vine", "tail_prior": False, "pooling": 0.0}
RELEASED = ROOT / "tests" / "stored" / "4059b7c"


@pytest.fixture(scope="module")
def moving():
    return fit(Study(**RECOMMENDED))


def control(widgets, label):
    (found,) = (x for x in widgets if x.label == label)
    return found


def words(app):
    return " ".join(x.value for x in (*app.markdown, *app.caption)).replace("\\", "")


def through_link(study):
    return from_visitor(to_query(study), Study())


@pytest.mark.parametrize("method", ["classic", "recommended"])
@pytest.mark.parametrize("copula", ["vine", "moving"])
@pytest.mark.parametrize("chosen", [{}, {"families": "frank", "vine": "d"}])
def test_links_and_files_keep_the_copula(method, copula, chosen):
    study = Study(method=method, copula=copula, **chosen)
    assert study.copula == copula
    assert through_link(study) == study
    assert Study(**parse_toml(to_toml(study).encode(), "x")) == study


@pytest.mark.parametrize(
    "setting", [{"families": "frank"}, {"vine": "c"}, {"dynamic": "true"}, {"covar_family": "bb1"}]
)
def test_naming_a_vines_setting_asks_for_the_vine(setting):
    ((name, value),), method = setting.items(), {"method": "recommended"}
    studies = [
        Study(**method, **setting),
        Study(**method).replace(**setting),
        Study(**method).variant(f"{name}={value}"),
        Study(**overridden({}, method | setting)),
        from_visitor(method | setting, Study()),
        from_visitor({"preset": "sample"} | method | setting, Study()),
    ]
    assert {study.copula for study in studies} == {"vine"}


def test_a_flag_for_the_method_leaves_a_written_files_vine():
    assert Study(**overridden({"vine": "c"}, {"method": "recommended"})).copula == "vine"
    assert Study(vine="c").replace(method="recommended").copula == "moving"


def test_three_flags_give_the_released_recommended_forecast(home):
    shutil.copytree(RELEASED / "home", home)
    settings = read_settings(RELEASED / "4-recommended.toml")
    saved = Study(**settings)
    assert {name: getattr(saved, name) for name in EARLIER} == EARLIER
    own = ("uploads", "assets", "weights", "test_start", "window", "refit", "draws")
    flags = {name: settings[name] for name in own} | {"method": "recommended"}
    assert fit(Study(**overridden({}, flags | EARLIER))).forecast.equals(fit(saved).forecast)
    assert not fit(Study(**flags)).forecast.equals(fit(saved).forecast)


def test_a_new_visit_and_a_recommended_server_get_the_moving_copula(monkeypatch):
    monkeypatch.delenv("TAILRISK_SERVED_STUDY", raising=False)
    assert state.first_study().copula == "moving"
    monkeypatch.setenv("TAILRISK_SERVED_STUDY", to_toml(Study(method="recommended")))
    assert state.first_study() == Study(method="recommended")
    monkeypatch.setenv("TAILRISK_SERVED_STUDY", to_toml(Study()))
    monkeypatch.setenv("TAILRISK_OPEN_METHOD", "1")
    assert state.first_study().copula == "moving"


def test_a_structure_shapes_history_until_one_switch_is_turned():
    app = run_page("Vine", **RECOMMENDED)
    control(app.selectbox, "Vine").set_value("c").run()
    chosen = app.session_state["study"]
    assert (chosen.vine, chosen.copula) == ("c", "moving")
    assert "shape history alone" in words(app)
    assert control(app.toggle, "Forecast with a time-varying vine").disabled
    assert control(app.number_input, "Vine window").disabled
    control(app.toggle, "Forecast with the vine").set_value(True).run()
    assert app.session_state["study"] == chosen.replace(copula="vine")
    assert not control(app.number_input, "Vine window").disabled
    control(app.toggle, "Forecast with the vine").set_value(False).run()
    assert app.session_state["study"] == chosen
    assert not errors(app)


def test_the_forecasts_vine_claims_no_fit_and_no_root():
    query = {"vine": "c", "copula": "moving", "show.Model shown": "The forecast"}
    app = run_page("Vine", **RECOMMENDED, **query)
    assert not errors(app)
    assert control(app.metric, "Degrees of freedom ν").value == "8"
    assert "Student copula drawn as a vine" in words(app)
    assert "The root is" not in words(app)


def test_a_family_for_covar_turns_the_switch_and_says_so():
    app = run_page("Dependence", **RECOMMENDED, **{"show.dependence tab": "Pair"})
    (button,) = (x for x in app.button if x.label.endswith("for CoVaR"))
    assert button.label.startswith("Forecast with the vine")
    study = button.click().run().session_state["study"]
    assert study.copula == "vine"
    assert study.covar_family


def test_tomorrows_dependence_stands_beside_historys_and_misses_nothing(moving):
    tomorrow = moving.tomorrow.tail_dependence.value
    table = dependence.pairs(moving.history).make()
    assert table["Forecast λ(5%)"].tolist()[:2] == tomorrow[:, 0, 1].tolist()
    sentence = dependence.describe_tomorrow(moving.history)
    assert f"{dependence.mean_of_pairs(tomorrow[0]):.0%}" in sentence
    assert any(sentence in x for x in dependence_report.parts(moving) if isinstance(x, str))
    assert "Fit" not in dependence.pairs(moving.tomorrow).make()
    chart = tail_matrix_chart(moving.tomorrow, "lower")
    assert "≠" not in chart.note + str(chart.make().data[0].text)
    assert "Forecast λ(5%)" not in dependence.pairs(fit(Study(start="2015-01-01")).history).make()


def test_the_forecasts_tail_stands_beside_the_plain_one(moving):
    name = moving.assets[0]
    plain, own = moving.history.margin(name), moving.tomorrow.own_margin(name)
    row = tail_tables.tails(moving).make().iloc[0]
    assert row["Shape ξ"] == plain.tails.lower.gpd.shape
    assert row["Forecast's ξ"] == own.tails.lower.gpd.shape != row["Shape ξ"]
    lower, _ = (x for x in tail_figures.log_tails(plain, own).make().data if "Forecast" in x.name)
    assert lower.y[1:] == pytest.approx(own.law.cdf(np.array(lower.x[1:])), rel=1e-3)
    assert fit(Study(start="2015-01-01")).tomorrow.own_margin(name) is None


def test_results_say_which_copula_forecasts(moving):
    assert fit_as_json(moving)["copula"] == "moving"
    assert "The forecast uses the moving copula" in fit_as_text(moving)
    assert "The forecast's vine" in [
        x.title for x in vine_report.parts(moving) if not isinstance(x, str)
    ]
    unused = fit(moving.study.replace(copula="moving", dynamic=True))
    assert any("does not use the time-varying vine" in x for x in unused.warnings)


def test_verify_checks_the_forecasts_vine_against_scipy(moving):
    found = refit.verify(moving)
    (check,) = (x for x in found.checks if x.part == "forecast")
    assert check.result == "agrees"
    assert "verify-forecast" in [x.name for x in all_views(found)]
    assert '"part": "forecast"' in json.dumps(verification_as_json(found), allow_nan=False)
    other = StudentLaw(moving.tomorrow.law.correlation, 9.0)
    assert forecast.check_student_vine(moving, other).result == "differs"


def test_the_handover_refuses_a_nu_that_pyvinecopulib_would_cut():
    most, beyond = (StudentLaw((np.eye(count) + 1) / 2, 8.0) for count in (44, 45))
    assert to_pyvinecopulib(most.vine).get_parameters(42, 0)[1, 0] == 50
    assert not refit._why_unchecked(most)
    with pytest.raises(TailriskError, match="Use 44 markets or fewer"):
        to_pyvinecopulib(beyond.vine)
    assert "more than 44 markets" in refit._why_unchecked(beyond)


def test_the_other_controls_of_the_forecast_act():
    app = run_page("Volatility", **RECOMMENDED)
    assert control(app.slider, "Pooling").set_value(0.0).run().session_state["study"].pooling == 0
    app = run_page("Tails", **RECOMMENDED)
    before = control(app.metric, "Forecast's lower ξ").value
    control(app.toggle, "Prior on the tails").set_value(False).run()
    assert control(app.metric, "Forecast's lower ξ").value != before
    app = run_page("Backtest", **RECOMMENDED)
    assert control(app.toggle, "Time-varying vine").disabled
    control(app.toggle, "Forecast with the vine").set_value(True).run()
    control(app.toggle, "Time-varying vine").set_value(True).run()
    assert (app.session_state["study"].copula, app.session_state["study"].dynamic) == ("vine", True)


def test_risk_by_family_sets_six_vines_beside_the_forecast(moving):
    table = by_family(moving).make()
    own, *vines = table.iloc[:7, 2]
    assert table.iloc[0, 0] == "Moving Student (your forecast)"
    assert own == moving.forecast["var"][0]
    assert len({own, *vines}) == 7
