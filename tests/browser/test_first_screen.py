from playwright.sync_api import expect

from tailrisk_core import Study, backtest
from tailrisk_ui.frame import PAGES
from tests.dashboard import go_to, server, settle, top_of_content

SHORT = {"method": "recommended", "start": "2016-01-01", "test_start": "2018-10-01", "draws": 1000}
LOWEST_TOP = 768 - 100  # so that more than a chart's margin shows
ONLY_CONTROLS = {"Currencies", "Choose a model", "Verify", "Out of sample", "Download"}
ONLY_CONTROLS |= {"Has this held?"}


def test_each_tabs_chart_begins_on_the_first_screen(page, home):
    backtest(Study(**SHORT), workers=1)
    tops = {}
    with server(home) as app:
        page.goto(f"{app.url}/?{'&'.join(f'{name}={x}' for name, x in SHORT.items())}")
        settle(page)
        for name in PAGES:
            go_to(page, name)
            for label in page.get_by_role("tab").all_inner_texts() or [""]:
                if label in ONLY_CONTROLS:
                    continue
                if label:
                    tab = page.get_by_role("tab", name=label, exact=True)
                    tab.click()
                    expect(tab).to_have_attribute("aria-selected", "true")
                tops[name, label] = top_of_content(page)
                expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    assert len(tops) > 3 * len(PAGES)
    assert {tab: top for tab, top in tops.items() if top > LOWEST_TOP} == {}
