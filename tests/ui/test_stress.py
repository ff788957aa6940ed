"""The Stress page, its command and its section of the report."""

from dataclasses import replace
from math import expm1

import numpy as np
import pandas as pd
import pytest

from tailrisk_core import Study, fit
from tailrisk_core.backtesting.finished import Finished, finished_crashes
from tailrisk_core.evaluation.crashes import CrashRecord
from tailrisk_engine import Severity
from tailrisk_ui.report.contents import sections
from tailrisk_ui.stress import record, report, tables, words
from tailrisk_ui.stress.scenario import Move, Stress, usual_scenarios
from tests.markets import as_prices, garch_returns, simulated_prices
from tests.ui.pages import errors, run_page

QUICK = {"copula": "moving", "draws": "1000", "families": "gaussian"}


@pytest.fixture
def study(price_file):
    return Study(data=price_file, **QUICK)


def open_page(study, tab="By position", **view):
    app = run_page("Stress", {"study": study, "view": {"stress tab": tab} | view})
    assert errors(app) == []
    return app


def labelled(widgets, start):
    return next(widget for widget in widgets if widget.label.startswith(start))


def said(app):
    texts = (*app.markdown, *app.caption, *app.info, *app.warning)
    return " ".join(x.value for x in texts).replace("\\", "").replace("\u2060", "")


@pytest.mark.parametrize("item", ["A=5", "A=-2.5", "A=-0", "A=q0.01", "A=q0.999999", "a=b=3"])
def test_a_move_is_written_as_it_was_read(item):
    assert Move.of(item).item == item


def test_the_page_leads_with_the_three_answers(study):
    study = study.replace(stress="A=3")
    app, result = open_page(study), fit(study)
    whole = result.stress.query("stressed").iloc[0]
    cards = [x.value for x in app.metric]
    assert cards[0] == f"{-whole['mean_money']:,.0f}"
    assert cards[3] == f"{-result.similar_days['pnl'].mean():,.0f}"
    parts = app.dataframe[0].value.set_index("Position")
    assert parts["Model's loss in money"].sum() == pytest.approx(-whole["mean_money"])
    assert f"{parts.iloc[:, -1].sum():,.0f}" == cards[2]
    assert parts.loc["A"].iloc[1:].tolist() == pytest.approx([-1e6 / 3 * expm1(-0.03)] * 2)
    assert "a fall of 3% takes 2.96% off the price of A" in said(app)


def test_the_controls_write_the_stress_and_a_swap_keeps_what_was_typed():
    app = open_page(Study(start="2017-01-01", stress="SP500=3", **QUICK))

    def stress():
        assert errors(app) == []
        return app.session_state["study"].stress

    labelled(app.number_input, "Size").set_value(4.5).run()
    labelled(app.selectbox, "Move").set_value((True, False)).run()
    labelled(app.selectbox, "If").set_value("NASDAQ").run()
    assert stress() == ("NASDAQ=-4.5",)
    assert app.metric[0].label.endswith("gain")
    labelled(app.button, "Add a market").click().run()
    assert labelled(app.selectbox, "And if").options == ["SP500", "WTI"]
    app.main.selectbox[3].set_value((False, True)).run()
    assert stress() == ("NASDAQ=-4.5", "SP500=q0.01")
    labelled(app.button, "✕").click().run()
    assert stress() == ("SP500=q0.01",)
    next(x for x in app.button if x.label.endswith("over 10 days")).click().run()
    assert len(stress()) == 1
    assert "evenly over 10 days" in said(app)


def test_a_signal_and_a_currency_are_among_the_usual_scenarios():
    prices = simulated_prices(420, 5).set_axis(["A", "B", "SP500", "VIX", "EURUSD"], axis=1)
    study = Study(
        assets="A,B", signals="VIX,SP500", mean="ridge", currency="USD", currencies="A=USD,B=EUR"
    )
    result = fit(study.replace(**QUICK), prices)
    moves = [move for scenario in usual_scenarios(result) for move in scenario.moves]
    assert moves[0] == Move("SP500", False, False, 5)
    assert {x.market for x in moves} >= {"VIX", "EURUSD"}
    assert all(x.rises for x in moves if x.market == "VIX")
    assert words.by_model(Stress(result)).mean > 0


@pytest.mark.parametrize(
    ("stress", "words"), [("Z=5", "A usual stress"), ("Z=5,B=2", "If B falls")]
)
def test_a_market_that_left_the_study_is_named_and_passed_over(study, stress, words):
    app = open_page(study.replace(stress=stress))
    assert "The stress names Z" in said(app)
    assert words in said(app)
    assert len(app.metric) == 4


@pytest.mark.parametrize(
    ("settings", "why"),
    [({"copula": "vine"}, "beyond the model's range"), ({"assets": "A"}, "two")],
)
def test_the_beta_and_real_days_answer_where_the_model_cannot(study, settings, why):
    app = open_page(study.replace(stress="A=90", **settings))
    assert why in app.info[0].value
    assert app.metric[0].value == "No answer"
    assert app.dataframe[1].value["Answer"].tolist() == ["Beta", "Similar days"]
    assert "much smaller moves" in said(app)


def test_one_button_gets_a_refused_stress_its_answer():
    app = open_page(Study(start="2017-01-01", stress="SP500=90", **QUICK | {"copula": "vine"}))
    labelled(app.button, "Use the moving copula").click().run()
    assert app.metric[0].label.endswith("expected loss")


@pytest.mark.parametrize(("wild", "warned"), [(0, False), (1e15, True)])
def test_a_mean_outside_its_own_range_is_a_grave_matter(study, wild, warned):
    stress = Stress(fit(study.replace(stress="A=1")))
    stress.test.money[0] += wild
    assert any(x.severity is Severity.GRAVE for x in stress.notices) == warned


def test_similar_days_of_the_same_size_are_not_called_milder(study):
    assert words.describe_mildness(Stress(fit(study.replace(stress="A=1")))) == ""


def test_the_old_tabs_link_opens_the_page_with_its_pick():
    view = {"show.spillover tab": "Stress test", "show.Effect on": "WTI"}
    app = run_page("Spillover", start="2016-01-01", stress="SP500=3", horizon="10", **view | QUICK)
    assert app.title[0].value == "What if these markets crash?"
    assert "Return of WTI over 10 days" in app.get("plotly_chart")[0].proto.spec
    assert "in the first day" in said(app)


def test_a_short_and_a_hedge_protect_and_a_long_does_not():
    returns = garch_returns(900, 4, rho=0.8) * [1, 1, 1, -1]
    study = Study(weights="0.5,0.5,-0.2,0.2", stress="A=3", **QUICK)
    stress = Stress(fit(study, as_prices(returns)))
    verdicts = tables.protection(stress).make().set_index("Position")["Protects"]
    assert verdicts.to_dict() == {"A": "No", "B": "No", "C": "Yes", "D": "Yes"}


def test_a_reverse_stress_takes_a_sum_and_says_when_it_is_out_of_reach(study):
    app = open_page(study, "Reverse stress", Loss="nonsense")
    labelled(app.number_input, "If the book loses").set_value(15_000.0).run()
    assert app.dataframe[0].value["Part of the loss in money"].sum() == pytest.approx(15_000)
    assert "Too few scenarios" in said(open_page(study, "Reverse stress", Loss="5000000"))


def test_a_stress_rarer_than_any_day_fitted_is_called_extrapolated():
    def doubts(stress):
        result = fit(Study(stress=stress, families="gaussian"), simulated_prices(800, 2))
        return " ".join(x.text for x in Stress(result).notices)

    assert doubts("A=q0.01") == ""
    assert "such a move in A once in 10,000 days. It was fitted to 799" in doubts("A=q0.0001")


@pytest.mark.parametrize(
    ("count", "below", "claim"),
    [(8, 0, "a verdict needs 20"), (60, 3, "within chance."), (60, 15, "was too mild")],
)
def test_a_verdict_claims_what_its_counts_show(study, count, below, claim):
    days = pd.DataFrame({"outcome": np.where(np.arange(count) < below, -9.0, -2.0)})
    days = days.assign(mean=-2.0, low=-4.0, crps=1.0, beta_crps=np.resize([0.5, 1.5], count))
    found = CrashRecord("A", -2.5, days, "day", ())
    text = record.verdict(fit(study), found)
    assert f"on {below} of {count}" in text
    assert claim in text.split(" Its error")[0]
    assert "better" not in text
    first = next(x for x in sections(fit(study), Finished(None, None), found) if "warn" in x.title)
    assert ("fell short on 60 real crashes" in " ".join(first.findings)) == (below == 15)
    refused = replace(found, days=days.assign(mean=np.nan))
    assert record.verdict(fit(study), refused).endswith("refused every one.")


def test_the_commands_record_is_the_pages_and_the_reports(cli, study, price_file):
    study = study.replace(stress="A=3", window=250)
    result = fit(study)
    assert "No test on real crashes was run" in list(report.parts(result, None))[-1]
    assert labelled(open_page(study, "Has this held?").button, "Run the test")

    line = ("stress", "--data", price_file, "--stress", "A=3", "--copula", "moving")
    line += ("--draws", 1000, "--families", "gaussian", "--window", 250, "--test", "--workers", 1)
    printed, text = cli(*line, "--json").json(), cli(*line).out
    verdict = printed["test"]["verdict"]
    assert len(printed["test"]["days"]) == printed["test"]["crashes"] > 0
    assert printed["similar_days"][0]["date"] == f"{result.similar_days['date'][0]:%Y-%m-%d}"
    assert 0 == text.index("If A falls by 3%") < text.index(verdict) < text.index("CoVaR of")
    assert verdict in said(open_page(study, "Has this held?"))
    made = sections(result, Finished(None, None), finished_crashes(Stress(result).shock))
    section = next(x for x in made if x.title == "Stress")
    assert verdict in section.findings
    assert {"Real crashes", "Reverse stress", "What protects"} < {
        x.title for x, _ in section.tables
    }


@pytest.mark.parametrize("coverage", ["held", "too mild"])
def test_the_command_warns_of_a_record_that_faults_the_model(
    cli, price_file, monkeypatch, coverage
):
    monkeypatch.setattr(CrashRecord, "coverage", coverage)
    monkeypatch.setattr(CrashRecord, "against_beta", "tie")
    line = ("stress", "--data", price_file, "--stress", "A=3", "--copula", "moving")
    printed = cli(*line, "--window", 250, "--test", "--workers", 1, "--json").json()
    assert ("failed_stress" in [x["kind"] for x in printed["notices"]]) == (coverage != "held")


def test_a_refused_command_still_prints_the_beta_and_real_days(cli, price_file):
    line = ("stress", "--data", price_file, "--stress", "A=90", "--families", "gaussian")
    run = cli(*line)
    assert run.status == 1
    assert "A beta gives a loss of" in run.out
    assert "beyond the model's range" in run.err
    assert cli(*line, "--json")[:2] == (1, "")
