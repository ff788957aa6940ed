"""What links of 4059b7c hold and those of 4baf9ad did not."""

import pytest

from tests.release.program import released
from tests.release.second.program import NEW_SETTINGS, upload_key
from tests.release.test_links import assert_opened, drawn, follow

pytestmark = pytest.mark.slow

FILES = {"preset": "custom", "uploads": ",".join(map(upload_key, ("bars", "closes", "beside")))}
SMALL = FILES | {"assets": "A,B,C", "families": "gaussian,clayton", "stress": "A=3"}
LARGE = SMALL | {"assets": ",".join("ABCDEFGHIJKLM"), "chosen_edges": "12"}
HELD = FILES | {"holdings": upload_key("holdings"), "currency": "USD", "families": "gaussian"}
STUDIES = {"small": SMALL, "large": LARGE, "held": HELD}


def assert_followed(study, page, view, without):
    app = follow(page, STUDIES[study], view)
    assert_opened(app, STUDIES[study])
    other = {name: text for name, text in view.items() if name != without}
    assert drawn(app) != drawn(follow(page, STUDIES[study], other))


@pytest.mark.parametrize(
    "settings",
    [SMALL | NEW_SETTINGS | {"keep_weekends": "true"}, HELD, SMALL | {"method": "recommended"}],
    ids=["new settings", "holdings", "recommended"],
)
def test_a_links_settings_are_kept(settings):
    app = follow(None, settings)
    assert_opened(app, settings)
    assert app.metric


@pytest.mark.parametrize(
    ("study", "page", "tab"),
    [
        *(("held", "Data", tab) for tab in ("Files", "Currencies")),
        *(("held", "Portfolio", tab) for tab in ("Holdings", "What-if", "Replay")),
        *(("small", "Vine", tab) for tab in ("Edges", "Vines compared", "Verify")),
        ("small", "Spillover", "By lag"),
        *(("large", "Spillover", tab) for tab in ("One market", "CoVaR")),
    ],
)
def test_a_links_tab_is_opened(study, page, tab):
    assert_followed(study, page, {f"{page.lower()} tab": tab}, f"{page.lower()} tab")


@pytest.mark.parametrize(
    ("study", "page", "tab", "pick", "text"),
    [
        ("small", "Spillover", "CoVaR", "Distress is", "at its VaR"),
        ("small", "Dependence", "Pair", "Pair", "C and A"),
        ("large", "Spillover", "One market", "In distress", "C"),
        ("large", "Spillover", "CoVaR", "Among", "A\nB\nM"),
        ("large", "Spillover", "By lag", "First market", "M"),
        ("large", "Spillover", "By lag", "Second market", "M"),
        ("large", "Vine", "Trees", "Around", "C"),
    ],
)
def test_a_links_pick_is_what_is_drawn(study, page, tab, pick, text):
    assert_followed(study, page, {f"{page.lower()} tab": tab, pick: text}, pick)


def test_the_dependence_page_gives_a_pairs_covar():
    """The release took history's, which was wrong. tests/ui/test_one_answer.py checks the new."""
    assert 0 < pair_covar() != pytest.approx(released("second/numbers")["page"], rel=1e-3)


def pair_covar():
    settings = SMALL | {"vol": "range", "basis": "window", "window": "250", "vine_window": "250"}
    app = follow("Dependence", settings, {"dependence tab": "Pair", "Pair": "A and B"})
    (table,) = (x.value for x in app.dataframe if "Family" in x.value)
    return float(table.set_index("Family").filter(like="CoVaR").loc["Gaussian"].iloc[0])
