import json

import pytest

from tailrisk_core import Study, TailriskError, fit
from tailrisk_core.study.formats import to_toml
from tailrisk_data.holdings.held import holdings_of
from tailrisk_data.holdings.positions import Holding
from tailrisk_data.settings.data import is_upload_key
from tailrisk_ui.portfolio import rebalancing
from tailrisk_ui.portfolio.holdings import edited
from tests.ui.pages import errors, run_page

BOOK = "asset,value,currency\nSP500,900,USD\nWTI,-300,USD\nCASH,400,USD\n"


def test_edits_are_applied_and_a_row_needs_one_amount():
    rows = [Holding("A", 1.0, None), Holding("B", 2.0, None)]
    edits = {
        "edited_rows": {1: {"quantity": None, "value": 5}},
        "deleted_rows": [0],
        "added_rows": [{}, {"asset": "C", "quantity": -3}],
    }
    assert edited(rows, edits) == [Holding("B", None, 5.0), Holding("C", -3.0, None)]
    with pytest.raises(TailriskError, match="Give B a quantity or a value"):
        edited(rows, edits | {"edited_rows": {1: {"value": 5}}})


def test_best_weights_keep_the_cash_and_the_net_value():
    rows = holdings_of(rebalancing.with_best_weights(fit(Study(holdings=BOOK)))).rows
    assert rows[-1] == Holding("CASH", None, 400.0, "USD")
    assert sum(row.value for row in rows[:-1]) == pytest.approx(600, abs=0.02)


def test_holdings_become_weights_and_back_and_a_link_holds_only_a_key():
    app = run_page("Portfolio", holdings=BOOK, **{"show.portfolio tab": "Holdings"})
    assert is_upload_key(app.session_state["study"].holdings)
    assert "900" not in str(dict(app.query_params) | {"holdings": ""})
    next(x for x in app.button if x.label == "Use weights instead").click().run()
    study = app.session_state["study"]
    assert not errors(app)
    assert study.weights == pytest.approx((1.5, -0.5))
    rows = rebalancing.as_holdings(result := fit(study), rebalancing.shares_now(result))
    assert [row.value for row in rows] == [900, -300]


def test_a_flag_wins_over_saved_holdings_or_weights(cli, tmp_path):
    (book := tmp_path / "book.csv").write_text(BOOK)
    for study, flag, values in (
        (Study(holdings=BOOK), ("--weights", "0.25,0.75"), [250_000, 750_000]),
        (Study(weights="0.5,0.3,0.2"), ("--holdings", book), [900, -300, 400]),
    ):
        (saved := tmp_path / "study.toml").write_text(to_toml(study))
        found = json.loads(cli("portfolio", saved, *flag, "--json").out)
        assert [x["value"] for x in found["positions"]] == pytest.approx(values)
        assert "Covid" in found["crises_not_covered"]
