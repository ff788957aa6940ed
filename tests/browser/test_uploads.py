import re

from playwright.sync_api import expect

from tests.dashboard import card, choose, go_to, new_page, open_tab, settle, upload
from tests.markets import simulated_prices

NAME = "<b>x</b> [a](/b) ![c](/d)"


def test_an_upload_is_asked_about_renamed_and_kept_private(browser, page, served):
    returns = simulated_prices(300, 2).pct_change().rename(columns={"B": NAME})
    page.goto(f"{served.url}/Data")
    settle(page)
    upload(page, "*mine*.csv", returns.to_csv().encode())
    expect(page.get_by_text("*mine*.csv: it seems to hold returns")).to_be_visible()
    choose(page, "Values", "simple-returns")
    expect(card(page, "Returns")).to_have_text("299")
    open_tab(page, "Files")
    page.get_by_role("textbox", name="Call it").fill("Seoul")
    page.keyboard.press("Enter")
    settle(page)
    open_tab(page, "Prices")
    expect(page.locator(".legendtext")).to_have_text(["Seoul", NAME])
    page.reload()
    expect(page.locator(".legendtext")).to_have_text(["Seoul", NAME])
    go_to(page, "Spillover")
    expect(page.get_by_text("Within a day, ")).to_contain_text(NAME)
    expect(page.locator("a[href='/b'], img[src='/d']")).to_have_count(0)

    stranger = new_page(browser)
    stranger.goto(f"{served.url}/Data?data=prices.csv")
    expect(stranger.get_by_text("cannot name files on the server")).to_be_visible()
    expect(stranger.locator(".legendtext")).to_have_text(["SP500", "NASDAQ", "WTI"])
    assert "mine" not in stranger.content()
    stranger.get_by_role("combobox", name="Markets").fill("Hang")
    stranger.get_by_role("option", name="Hang Seng · Asia-Pacific").click()
    expect(stranger.get_by_text("^HSI needs Yahoo")).to_be_visible()
    stranger.context.close()


def test_an_unreadable_upload_changes_nothing_and_a_newer_file_replaces_its_namesake(page, served):
    page.goto(f"{served.url}/Data")
    settle(page)
    upload(page, "mine.csv", simulated_prices(300, 2).to_csv().encode())
    expect(card(page, "Returns")).to_have_text("299")
    page.goto(f"{page.url}&weights=0.7,0.3&stress=A=3&asset_models=A:vol=garch")
    open_tab(page, "Files")
    name = page.get_by_role("textbox", name="Call it")
    name.fill("Seoul")
    name.press("Enter")
    expect(page).to_have_url(re.compile("stress=Seoul"))
    settle(page)
    before = page.url

    upload(page, "junk.csv", b"hello\nworld\n")
    expect(page.get_by_text("Could not read junk.csv")).to_be_visible()
    settle(page)
    page.get_by_role("button", name="Remove junk.csv").click()
    expect(name).to_have_value("Seoul")
    expect(page.get_by_test_id("stSidebar").get_by_text("Seoul")).to_be_visible()
    expect(page).to_have_url(before)

    upload(page, "mine.csv", simulated_prices(400, 2).to_csv().encode())
    expect(card(page, "Returns")).to_have_text("399")
    expect(page.get_by_role("button", name="Remove mine.csv")).to_have_count(1)
    go_to(page, "Portfolio")
    weight = page.get_by_label("Seoul (%)", exact=True).first  # the old box lingers a moment
    expect(weight).to_have_value("70")
    for _ in range(2):  # the second time, the study's weights are equal already
        weight.fill("90")
        page.get_by_role("button", name="Equal weights").click()
        expect(weight).to_have_value("50")
        settle(page)

    go_to(page, "Data")
    open_tab(page, "Prices")
    choose(page, "Preset", "Sample: US stocks and oil")
    expect(page.locator(".legendtext")).to_have_text(["SP500", "NASDAQ", "WTI"])


def test_columns_are_picked_beside_the_first_rows_and_a_study_opens_in_utf_16(page, served):
    table = simulated_prices(300, 3).round(2).set_axis([NAME, "Mine", "Other"], axis=1)
    table = table.rename_axis("Traded").assign(Code="007")
    table.insert(0, "Settled", table.index.shift(2, "B"))
    page.goto(f"{served.url}/Data")
    settle(page)
    upload(page, "mine.csv", table.to_csv().encode())
    expect(page.get_by_text("several columns of dates")).to_be_visible()
    rows = page.get_by_test_id("stDataFrame").first
    expect(rows).to_be_in_viewport()
    for cell in (NAME, "007"):
        expect(rows.locator("td").get_by_text(cell, exact=True).first).to_be_attached()
    choose(page, "Date column", "Traded")
    open_tab(page, "Files")
    page.get_by_text("Correct the reading").click()
    expect(rows.locator("td").get_by_text("007", exact=True).first).to_be_attached()
    choose(page, "Value columns", "Mine")
    expect(card(page, "Markets")).to_have_text("1")
    expect(page.locator("a[href='/b'], img[src='/d']")).to_have_count(0)

    page.keyboard.press("Escape")
    page.get_by_role("button", name="Save and share").click()
    study = {"name": "x.toml", "mimeType": "text/plain", "buffer": "refit = 7".encode("utf-16")}
    page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(study)
    expect(page).to_have_url(re.compile("refit=7"))
