from playwright.sync_api import expect

from tests.dashboard import choose, server, settle
from tests.markets import simulated_prices


def click_point(page, chart, index):
    point = page.locator(f"[class*='st-key-chart-{chart}'] .scatterlayer .point").nth(index)
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=80)


def overlaps(page, tree):
    settle(page)
    boxes = [
        x.bounding_box()
        for x in page.locator(f"[class*='st-key-chart-tree-{tree}'] .annotation .bg").all()
    ]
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
        for kind in "dc":
            page.goto(f"{app.url}/Dependence?vine={kind}&order=MARKET_F")
            expect(page.locator("[class*='st-key-chart-tree-1'] .annotation")).to_have_count(11)
            assert overlaps(page, 1) == []
            choose(page, "Tree", "2: conditional, so no pair's own τ or λ")
            expect(page.locator("[class*='st-key-chart-tree-2'] .annotation")).to_have_count(9)
            assert overlaps(page, 2) == []
        choose(page, "Tree", "1")
        settle(page)
        click_point(page, "tree-1", 1)
        expect(page.get_by_text("On MARKET_F's worst 5% of days, MARKET_B is")).to_be_visible()
        settle(page)
        click_point(page, "lower-matrix", 11)
        expect(page.get_by_text("On MARKET_C's worst 5% of days, MARKET_B is")).to_be_visible()
