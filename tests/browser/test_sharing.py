import re

from playwright.sync_api import expect

from tests.dashboard import choose, go_to, settle
from tests.markets import ROOT


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path()


def sheets_of_summary(page):
    page.add_style_tag(content="body > :not(header) { display: none; }")
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))


def test_a_bundle_opens_and_everything_can_be_taken_away(page, served, tmp_path):
    page.goto(f"{served.url}/Backtest")
    settle(page)
    share, opener = (
        page.get_by_role("button", name="Save and share"),
        page.locator("input[type=file]"),
    )
    share.click()
    opener.set_input_files({"name": "x.tailrisk", "mimeType": "text/plain", "buffer": b"PK cut"})
    expect(page.get_by_text("x.tailrisk: it is damaged")).to_be_visible()
    settle(page)
    opener.set_input_files(ROOT / "tests" / "stored" / "study-1.tailrisk")
    expect(page.get_by_text(re.compile("At 95%: .* breached"))).to_have_count(2)
    settle(page)
    report = saved(page, page.get_by_role("button", name="Report", exact=True))
    page.get_by_text("Presentation", exact=True).click()
    expect(page.get_by_text("Expert settings")).to_be_hidden()
    settle(page)
    choose(page, "Figures as", "SVG")
    settle(page)
    page.get_by_text("Presentation", exact=True).click()
    page.keyboard.press("Escape")
    settle(page)
    page.locator(".js-plotly-plot").first.hover()
    camera = page.locator(".modebar-btn").first
    assert saved(page, camera).read_text().startswith("<svg")
    page.get_by_role("tab", name="VaR tests").click()
    settle(page)
    assert r"\toprule" in saved(page, page.get_by_role("button", name="LaTeX")).read_text()
    page.get_by_test_id("stDataFrame").hover()
    expect(page.get_by_label("Download as CSV")).to_have_count(1)
    expect(page.get_by_label("Download as CSV")).to_be_hidden()

    go_to(page, "Tails")
    choose(page, "Market", "B")
    page.get_by_role("tab", name="Log scale").click()
    expect(page).to_have_url(re.compile("Log.scale"))
    page.goto(page.url)
    expect(page.get_by_text("B's lower tail holds")).to_be_visible()
    expect(page.get_by_role("tab", name="Log scale")).to_have_attribute("aria-selected", "true")

    page.context.set_offline(True)
    page.goto(report.rename(tmp_path / "report.html").as_uri())
    expect(page.locator("figure .js-plotly-plot")).to_have_count(page.locator("figure").count())
    assert page.locator("figure").count() > 10
    assert page.evaluate("[...document.querySelectorAll('table')].every(x => x.offsetWidth <= 700)")
    assert (
        saved(page, page.get_by_role("button", name="PNG").first)
        .read_bytes()
        .startswith(b"\x89PNG")
    )
    assert page.pdf().startswith(b"%PDF")
    for words in ("chance of losing", "VaR and ES:", "CoVaR", "Strongest crash pairs", "warnings"):
        expect(page.locator("header")).to_contain_text(words)
    assert sheets_of_summary(page) == 1

    crowded = (
        (tmp_path / "report.html").read_text().replace("</h1>", "</h1>" + "<p>More</p>" * 25, 1)
    )
    (tmp_path / "report.html").write_text(crowded)
    page.reload()
    assert sheets_of_summary(page) == 1
