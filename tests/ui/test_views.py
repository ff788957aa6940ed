from tailrisk_core import Fit, Study, TailriskError, fit
from tailrisk_core.backtesting.finished import Finished
from tailrisk_ui.report.contents import sections
from tests.ui.pages import run_page


def report(study):
    return {x.title: x for x in sections(fit(study), Finished(None, None))}


def test_a_page_and_the_report_show_the_same_view():
    shown, table = report(Study(start="2016-01-01", assets="WTI"))["Tails"].tables[1]
    app = run_page(
        "Tails", start="2016-01-01", assets="WTI", **{"show.tails tab": "Goodness of fit"}
    )
    assert app.dataframe[0].value["A²"].tolist() == table["A²"].tolist()
    assert shown.note in [x.value.replace("\\", "") for x in app.caption]


def test_a_refused_view_costs_only_its_own_place(monkeypatch):
    def refuse_many(self, vines=1, **_):
        if vines > 1:
            raise TailriskError("Too much work.")

    monkeypatch.setattr(Fit, "check_work", refuse_many)
    section = report(Study(start="2016-01-01"))["Dependence"]
    assert section.findings[-1] == "Vines compared is left out. Too much work."
    assert [shown.title for shown, _ in section.tables] == ["Tail dependence", "Vine"]
