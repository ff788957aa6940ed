import re

from playwright.sync_api import expect

from tests.dashboard import card, choose, open_tab, server, settle

SHORT = "method=recommended&start=2017-01-01&draws=1000&stress=SP500=3"


def test_an_old_link_leads_to_a_stress_that_is_changed_and_then_tested(page, home):
    with server(home, "--workers", 1) as app:
        page.goto(f"{app.url}/Spillover?{SHORT}&show.spillover+tab=Stress+test")
        expect(page).to_have_title("Stress · Tailrisk")
        settle(page)
        before = card(page, "expected loss").inner_text()
        size = page.get_by_role("spinbutton", name="Size")
        size.fill("7")
        size.press("Enter")
        expect(card(page, "expected loss")).not_to_have_text(before)
        settle(page)
        choose(page, "If", "NASDAQ")
        expect(page).to_have_url(re.compile("stress=NASDAQ%3D7"))
        expect(page.get_by_text("If NASDAQ falls by 7%")).to_be_visible()
        open_tab(page, "Has this held?")
        page.get_by_role("button", name="Run the test").click()
        expect(page.get_by_text("times the beta's")).to_be_visible()
