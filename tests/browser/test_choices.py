"""What a visitor has chosen holds from one click, and one page, to the next."""

from playwright.sync_api import expect

from tailrisk_data.sources import price_store
from tests.dashboard import card, choose, go_to, server, settle, upload
from tests.markets import ROOT, simulated_prices


def box(page, label):
    return page.get_by_role("combobox", name=label).first


def test_a_control_on_two_pages_shows_the_same_choice_on_both(page, home, price_file):
    with server(home, "--data", price_file) as app:
        page.goto(app.url)
        settle(page)
        go_to(page, "Data")
        expect(box(page, "Preset")).to_have_value("Own choice of markets")
        go_to(page, "Volatility")
        choose(page, "Market", "C")
        settle(page)
        for name, text in (("Tails", "C's lower tail"), ("Volatility", "C's volatility")):
            go_to(page, name)
            expect(box(page, "Market")).to_have_value("C")
            expect(page.get_by_text(text)).to_be_visible()


def test_back_and_forward_undo_and_redo(page, served):
    page.goto(f"{served.url}/Tails?preset=sample")
    slider, tab = (
        page.get_by_role("slider", name="Lower tail"),
        page.get_by_role("tab", selected=True),
    )
    settle(page)
    slider.press("ArrowLeft")
    expect(page.get_by_text("holds 476 days")).to_be_visible()
    settle(page)
    page.get_by_role("tab", name="Log scale").click()
    settle(page)
    for move, days, label in (
        (page.go_back, 476, "Distribution"),
        (page.go_back, 501, "Distribution"),
        (page.go_forward, 476, "Distribution"),
        (page.go_forward, 476, "Log scale"),
    ):
        move()
        settle(page)
        expect(page.get_by_text(f"holds {days} days")).to_be_visible()
        expect(tab).to_have_text(label)
    slider.press("ArrowLeft")
    expect(page.get_by_text("holds 451 days")).to_be_visible()


def test_a_market_picked_by_its_title_survives_the_next_click(page, home):
    price_store.save("^GDAXI", simulated_prices(600, 1)["A"])
    with server(home) as app:
        page.goto(f"{app.url}/Data")
        settle(page)
        box(page, "Markets").fill("DAX")
        page.get_by_role("option", name="DAX · Europe").click()
        expect(card(page, "Markets")).to_have_text("4")
        page.keyboard.press("Escape")
        page.get_by_role("tab", name="Quality").click()
        settle(page)
        expect(card(page, "Markets")).to_have_text("4")
        assert "Europe" not in page.url


def test_a_servers_files_stay_out_of_other_studies(page, home, price_file):
    legend = page.locator(".legendtext")
    with server(home, "--data", price_file, "--assets", "B,C") as app:
        page.goto(f"{app.url}/Data")
        settle(page)
        choose(page, "Preset", "Sample: US stocks and oil")
        expect(legend).to_have_text(["SP500", "NASDAQ", "WTI"])
        settle(page)
        page.reload()
        expect(legend).to_have_text(["SP500", "NASDAQ", "WTI"])
        upload(page, "mine.csv", simulated_prices(300, 2, seed=5).to_csv().encode())
        expect(legend).to_have_text(["A", "B"])
        expect(card(page, "Returns")).to_have_text("299")
        page.get_by_role("button", name="Remove mine.csv").click()
        expect(legend).to_have_text(["B", "C"])

        page.get_by_role("button", name="Save and share").click()
        opener = page.get_by_test_id("stPopoverBody").locator("input[type=file]")
        opener.set_input_files(ROOT / "tests" / "stored" / "study-1.tailrisk")
        expect(legend).to_have_text(["A", "B"])
        page.keyboard.press("Escape")
        page.get_by_role("button", name="Close the bundle").click()
        expect(legend).to_have_text(["B", "C"])
        assert "bundle" not in page.url
