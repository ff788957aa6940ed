from playwright.sync_api import expect

from tests.dashboard import card, server, settle


def test_a_new_visit_is_tested_in_one_click_and_can_switch_to_the_papers(page, home):
    with server(home, "--start", "2016-01-01") as app:
        page.goto(app.url)
        expect(page.get_by_text("It is the backtest's last row")).to_be_in_viewport()
        risk, record = card(page, "VaR 99%"), page.locator(".st-key-record")
        recommended = risk.inner_text()
        record.get_by_role("button", name="Run backtest").click()
        expect(record.get_by_text("breached")).to_be_in_viewport()
        expect(record.locator(".js-plotly-plot")).to_be_in_viewport(ratio=1)
        settle(page)

        page.get_by_test_id("stRadio").get_by_text("Papers'").click()
        expect(page.get_by_text("rests on all")).to_be_visible()
        expect(risk).not_to_have_text(recommended)
        expect(record.get_by_role("button", name="Run backtest")).to_be_visible()
        settle(page)

        page.get_by_test_id("stRadio").get_by_text("Recommended").click()
        expect(record.get_by_text("breached")).to_be_visible()
        settle(page)
        page.reload()
        expect(risk).to_have_text(recommended)
