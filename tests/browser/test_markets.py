"""Adding markets on the Data page, with the fake as Yahoo."""

import sys

from playwright.sync_api import expect

from tests.dashboard import card, server, settle
from tests.markets import ROOT


def test_enter_adds_one_market_and_a_failure_keeps_the_study(page, home):
    legend, error = page.locator(".legendtext"), page.get_by_test_id("stAlertContentError")

    def enter(text):
        box = page.get_by_role("combobox", name="Markets")
        box.fill(text)
        page.get_by_role("option").first.wait_for()
        box.press("Enter")
        settle(page)

    command = (sys.executable, "-m", "tests.fake_yahoo")
    with server(
        home, "--assets", "SP500", "--preset", "custom", command=command, env={"PYTHONPATH": ROOT}
    ) as app:
        page.goto(f"{app.url}/Data")
        settle(page)
        enter("KOSPI")
        expect(legend).to_have_text(["SP500", "KOSPI"])
        address = page.url

        enter("Nikkei")
        expect(error).to_contain_text("does not know the ticker ^N225")
        expect(card(page, "Markets")).to_have_text("2")
        expect(legend).to_have_text(["SP500", "KOSPI"])
        assert page.url == address

        enter("JCI")
        expect(legend).to_have_text(["SP500", "KOSPI", "JCI"])
        enter("WTI")
        expect(legend).to_have_text(["SP500", "KOSPI", "JCI", "WTI"])
        expect(error).to_have_count(0)
        page.reload()
        expect(page.get_by_text("JCI is Yahoo's symbol JCI")).to_be_visible()
        expect(page.get_by_text("WTI is the market WTI crude oil future")).to_be_visible()
