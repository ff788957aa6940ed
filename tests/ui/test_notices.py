"""One notice, as each interface words it."""

import io
import shlex

import openpyxl
from streamlit.testing.v1 import AppTest

from tailrisk_core import Fit, Study, fit
from tailrisk_core.backtesting.finished import Finished
from tailrisk_engine.notices import Kind, Notice, Remedy, Severity
from tailrisk_ui.cli.progress import warn
from tailrisk_ui.notices import as_json, flags
from tailrisk_ui.report.contents import sections
from tailrisk_ui.report.files import report_workbook

MORE_DRAWS = Remedy("Use more draws", {"draws": 4000})
GRAVE = Notice(Kind.NOISY_ES, "ES is far off", ("A",), Severity.GRAVE, MORE_DRAWS)
NOTE = Notice(Kind.FALLBACK, "It does without", severity=Severity.NOTE)
FAULTS = tuple(Notice(Kind.FALLBACK, f"Fault {i}") for i in range(9))


def test_json_has_the_gravest_first():
    first, second = as_json([NOTE, GRAVE, NOTE])
    assert first == {
        "kind": "noisy_es",
        "severity": "grave",
        "text": "ES is far off",
        "series": ["A"],
        "remedy": {
            "label": "Use more draws",
            "settings": {"draws": "4000"},
            "flags": "--draws 4000",
        },
    }
    assert (second["severity"], second["remedy"]) == ("note", None)


def test_the_command_line_gives_the_remedy_as_a_flag(capsys):
    warn([FAULTS[0], GRAVE])
    assert capsys.readouterr().err.splitlines() == [
        "Warning: ES is far off. Use more draws: --draws 4000",
        "Warning: Fault 0",
    ]


def test_a_remedys_flags_can_be_pasted(cli):
    settings = {"start": "2018-01-01", "assets": ("WTI",), "dynamic": False, "window": None}
    pasted = shlex.split(flags(Remedy("Try", settings)))
    assert "SP500" not in str(cli("fit", *pasted, "--json").json())


def _twice(notices):
    from tailrisk_ui.web import show, state

    state.enter("Overview")
    show.notices(notices)
    show.answer("Again.", notices[-1:])


def test_a_page_never_folds_a_grave_notice_and_its_button_applies_the_remedy():
    app = AppTest.from_function(_twice, args=([NOTE, *FAULTS, GRAVE],), default_timeout=60).run()
    assert app.warning[0].value == "**Serious:** ES is far off."
    assert [x.label for x in app.expander] == ["7 more warnings"]
    assert "far off" not in app.expander[0].warning[0].value
    assert "It does without." in app.caption[0].value
    assert [x.label for x in app.button] == ["Use more draws"] * 2
    assert app.button[1].click().run().session_state["study"].draws == 4000


def test_a_report_opens_with_every_grave_notice_and_counts_the_rest(monkeypatch):
    grave = [Notice(Kind.FALLBACK, f"Wrong {i}", severity=Severity.GRAVE) for i in range(5)]
    monkeypatch.setattr(Fit, "notices", (NOTE, *FAULTS, *grave))
    made = list(sections(fit(Study(start="2016-01-01", assets="WTI")), Finished(None, None)))
    found = {x.title: x.findings for x in made}
    serious = [f"Serious: Wrong {i}." for i in range(5)]
    assert found["Main warnings"] == [*serious, "The Warnings section has 9 more."]
    assert found["Warnings"] == [*serious, *(f"Fault {i}." for i in range(9)), "It does without."]
    rows = openpyxl.load_workbook(io.BytesIO(report_workbook(made)))["Findings"].values
    assert [text for title, text in rows if title == "Warnings"] == found["Warnings"]
