import re

import psutil
from playwright.sync_api import expect

from tests.backtesting.runs import until
from tests.dashboard import go_to, new_page, server

LONG_RUN = "Backtest?test_start=2003-06-01&refit=1&draws=40000"
PROGRESS = re.compile(r"^[1-9][\d,]* of 3,9\d\d days,")


def workers_of(app):
    children = psutil.Process(app.pid).children()
    alive = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
    return [child for child in alive if "popen_loky" in " ".join(child.cmdline())]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_run_outlives_its_page_and_its_server(browser, page, home):
    with server(home, "--workers", 1) as app:
        page.goto(f"{app.url}/{LONG_RUN}")
        page.get_by_role("button", name="Run backtest").click()
        expect(page.get_by_text(PROGRESS)).to_be_visible()
        expect(page.locator(".js-plotly-plot")).to_be_visible()
        page.reload()
        expect(page.get_by_text(PROGRESS)).to_be_visible()
        go_to(page, "Tails")
        page.get_by_role("slider", name="Lower tail").press("ArrowLeft")
        expect(page).to_have_url(re.compile("lower_tail=0.095"))
        go_to(page, "Backtest")
        expect(page.get_by_text("earlier settings is still going")).to_be_visible()
        page.get_by_role("button", name="Run backtest").click()
        expect(page.get_by_text(PROGRESS)).to_have_count(2)  # beside the first run
        expect(page.get_by_role("button", name="Run backtest")).to_have_count(0)
        expect(page.locator(".st-key-other-runs")).to_contain_text("Backtest of 3 markets")
        page.get_by_role("button", name="Cancel").first.click()
        expect(page.get_by_text("Cancelled.")).to_be_visible()
        page.close()

        colleague = new_page(browser)
        colleague.goto(f"{app.url}/{LONG_RUN}")
        expect(colleague.get_by_text(PROGRESS)).to_be_visible()
        (worker,) = workers_of(app)
    until(lambda: has_ended(worker))

    with server(home, "--workers", 1) as app:
        colleague.goto(f"{app.url}/{LONG_RUN}")
        expect(colleague.get_by_text("days are stored")).to_be_visible()
        colleague.get_by_role("button", name="Resume backtest").click()
        expect(colleague.get_by_text(PROGRESS)).to_be_visible()
        until(lambda: workers_of(app))
        page = new_page(browser)
        page.goto(f"{app.url}/{LONG_RUN}")
        page.get_by_role("button", name="Join").click()
        expect(colleague.get_by_text("for you and one other person")).to_be_visible()
        page.reload()  # the browser is still known
        page.get_by_role("button", name="Cancel").click()
        expect(colleague.get_by_text("for you.")).to_be_visible()
        page.context.close()
        colleague.get_by_role("button", name="Cancel").click()
        expect(colleague.get_by_text("Cancelled.")).to_be_visible()
        until(lambda: not workers_of(app))
    colleague.context.close()
