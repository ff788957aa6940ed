import re
import sys

import pytest
from playwright.sync_api import expect

from tests.bad_input import BAD_PRICES
from tests.dashboard import card, go_to, server, settle, upload
from tests.markets import ROOT


@pytest.mark.main_job
def test_from_a_deep_link_to_a_verdict(page, home):
    with server(home) as app:
        page.goto(f"{app.url}/Tails?test_start=2018-06-01&refit=1")
        threshold = card(page, "Lower threshold")
        before = threshold.inner_text()
        slider = page.get_by_role("slider", name="Lower tail")
        slider.press("ArrowLeft")
        expect(page).to_have_url(re.compile("lower_tail=0.095"))
        expect(threshold).not_to_have_text(before)
        after = threshold.inner_text()
        assert float(after) < float(before)
        expect(page.locator(".annotation-text").first).to_contain_text(f"{float(after):.2f}")

        go_to(page, "Backtest")
        assert "lower_tail=0.095" in page.url
        page.get_by_role("button", name="Run backtest").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        expect(page.get_by_text(re.compile(r"of 1\d\d days"))).to_be_visible()
        expect(page.get_by_text(re.compile(r"At 95%: .* breached"))).to_have_count(2)
        settle(page)
        page.get_by_role("tab", name="Download").click()
        with page.expect_download() as download:
            page.get_by_role("button", name="Daily VaR and ES forecasts").click()
        assert download.value.path().read_text().startswith("date,model,level,return,var,es")

        go_to(page, "Tails")
        expect(threshold).to_have_text(after)
        page.reload()
        expect(threshold).to_have_text(after)


@pytest.fixture(scope="module")
def online(tmp_path_factory):
    """A server whose Yahoo is the fake."""
    command = (sys.executable, "-m", "tests.fake_yahoo")
    with server(tmp_path_factory.mktemp("home"), command=command, env={"PYTHONPATH": ROOT}) as app:
        yield app


def assert_one_message(page, cause):
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text(cause)
    settle(page)
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(1)
    assert "vol=egarch" in page.url


def test_bad_input_gets_one_message_and_loses_no_setting(page, online):
    for fault, (table, cause) in BAD_PRICES.items():
        page.goto(f"{online.url}/Data?vol=egarch")
        settle(page)
        upload(page, f"{fault}.csv", table.to_csv().encode())
        assert_one_message(page, cause)

    page.goto(f"{online.url}/Portfolio?vol=egarch")
    page.get_by_label("WTI (%)", exact=True).fill("80")
    page.get_by_role("button", name="Apply weights").click()
    assert_one_message(page, "they must sum to 1")

    go_to(page, "Data")
    page.get_by_role("combobox", name="Markets").fill("NOPE")
    page.get_by_role("option", name="NOPE").click()
    assert_one_message(page, "does not know the ticker NOPE")


def test_no_network_gets_one_message(page, served):
    page.goto(f"{served.url}/?preset=east-asia&vol=egarch")
    assert_one_message(page, "forbids the network")
