from playwright.sync_api import expect

from tests.dashboard import card, choose, go_to, new_page, server, settle, upload
from tests.markets import simulated_prices

NAME = "<b>x</b> [a](/b) ![c](/d)"


def test_an_upload_is_asked_about_renamed_and_kept_private(browser, page, home):
    returns = simulated_prices(300, 2).pct_change().rename(columns={"B": NAME})
    with server(home) as app:
        page.goto(f"{app.url}/Data")
        settle(page)
        upload(page, "*mine*.csv", returns.to_csv().encode())
        expect(page.get_by_text("*mine*.csv: it seems to hold returns")).to_be_visible()
        choose(page, "Values", "simple-returns")
        expect(card(page, "Returns")).to_have_text("299")
        page.get_by_role("textbox", name="Call it").fill("Seoul")
        page.keyboard.press("Enter")
        expect(page.locator(".legendtext")).to_have_text(["Seoul", NAME])
        page.reload()
        expect(page.locator(".legendtext")).to_have_text(["Seoul", NAME])
        go_to(page, "Spillover")
        expect(page.get_by_text("The strongest spillover")).to_contain_text(NAME)
        expect(page.locator("a[href='/b'], img[src='/d']")).to_have_count(0)

        stranger = new_page(browser)
        stranger.goto(f"{app.url}/Data?data=prices.csv")
        expect(stranger.get_by_text("cannot name files on the server")).to_be_visible()
        expect(stranger.locator(".legendtext")).to_have_text(["SP500", "NASDAQ", "WTI"])
        assert "mine" not in stranger.content()
        stranger.get_by_role("combobox", name="Markets").fill("Hang")
        stranger.get_by_role("option", name="Hang Seng · Asia-Pacific").click()
        expect(stranger.get_by_text("^HSI needs Yahoo")).to_be_visible()
        stranger.context.close()
