from playwright.sync_api import expect

from tests.dashboard import choose, go_to, server, settle
from tests.markets import simulated_prices


def click_point(page, chart, index):
    point = page.locator(f"[class*='st-key-chart-{chart}'] .scatterlayer .point").nth(index)
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=80)


def overlaps(page):
    settle(page)
    labels = page.locator("[class*='st-key-chart-trees'] .annotation .bg")
    boxes = [x.bounding_box() for x in labels.all()]
    assert boxes
    return [
        (a, b)
        for i, a in enumerate(boxes)
        for b in boxes[:i]
        if all(
            a[p] < b[p] + b[size] and b[p] < a[p] + a[size]
            for p, size in (("x", "width"), ("y", "height"))
        )
    ]


def test_a_cell_or_an_edge_opens_its_pair_and_no_labels_overlap(page, home, tmp_path):
    simulated_prices(500, 6).add_prefix("MARKET_").to_csv(tmp_path / "six.csv")
    with server(home, "--data", tmp_path / "six.csv") as app:
        chart = page.locator("[class*='st-key-chart-trees']")
        for kind in "dc":
            old_link = f"Dependence?vine={kind}&order=MARKET_F&show.dependence+tab=Vine"
            page.goto(f"{app.url}/{old_link}")
            expect(page).to_have_title("Vine · Tailrisk")
            expect(chart.get_by_text("Tree 2", exact=True)).to_be_visible()
            assert overlaps(page) == []
            assert f"vine={kind}" in page.url
            box = chart.bounding_box()
            assert box["y"] + box["height"] < 768
        click_point(page, "trees", 1)
        expect(page.get_by_text("On MARKET_F's worst 5% of days, MARKET_B is")).to_be_visible()
        settle(page)
        page.get_by_role("tab", name="Matrix").click()
        expect(page.locator("[class*='st-key-chart-lower-matrix'] .point")).to_have_count(30)
        settle(page)
        click_point(page, "lower-matrix", 11)
        expect(page.get_by_text("On MARKET_C's worst 5% of days, MARKET_B is")).to_be_visible()
        go_to(page, "Vine")
        expect(chart.get_by_text("Tree 1", exact=True)).to_be_visible()
        choose(page, "Tree", "5: conditional, so no pair's own τ or λ")
        expect(chart.get_by_text("Tree 1", exact=True)).to_have_count(0)
        expect(chart.get_by_text("Tree 5", exact=True)).to_be_visible()
