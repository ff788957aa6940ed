"""The numbers that 4059b7c gave for its saved studies, with a test for each table or JSON key."""

import re
from functools import partial

import pytest

from tests.release.program import in_order, released
from tests.release.second import program
from tests.release.test_numbers import assert_as_pinned, tolerance

NUMBERS, PRINTED = released("second/numbers"), released("second/printed")


# Without AVX or FMA, a search over a flat likelihood stops elsewhere, and these move by up to a
# third as much.
LOOSER = {
    ("4-classic", "time_variation"): 2e-3,
    ("4-classic", "compare_portfolios"): 2e-2,
    ("undated-recommended", "edges"): 1e-3,
    ("undated-recommended", "vine"): 1e-3,
    **{(x, "backtest"): 1e-4 for x in ("holdings-classic", "12-recommended", "13-recommended")},
}


# The release chose these by the word under `method`, which was wrong. They are now what it gave
# under the other word: the portfolio's CoVaR by the joint law, and a pair's VaR for every market.
CORRECTED_JSON = {("13-recommended", "stress", key) for key in ("portfolio_covar", "stress")}
FILLED_IN = ("13-recommended", "stress.pair_var")


def tolerance_in(name, case, column):
    """A change in money is a difference of two figures, and as unsteady as a standard error."""
    usual = tolerance(case, column.removesuffix("_money").replace("_change", "_error"))
    return usual | {"rel": max(usual["rel"], LOOSER.get((case, name.split(".")[0]), 0))}


def assert_same_json(found, pinned, path):
    if isinstance(pinned, dict):
        assert in_order(pinned, found) == list(pinned), path
        for key, item in pinned.items():
            assert_same_json(found[key], item, (*path, key))
    elif isinstance(pinned, list):
        assert len(found) == len(pinned), path
        for one, item in zip(found, pinned, strict=True):
            assert_same_json(one, item, path)
    elif isinstance(pinned, float):
        assert found == pytest.approx(pinned, **tolerance_in(path[1], path[0], path[-1])), path
    else:
        assert found == pinned, path


@pytest.mark.parametrize(
    ("case", "name"), [(case, x) for case, tables in NUMBERS["tables"].items() for x in tables]
)
def test_table(saved, case, name):
    table, pinned = program.table(saved(case), name), NUMBERS["tables"][case][name]
    if (case, name) == FILLED_IN:
        pinned = pinned | {"rows": [row for row in pinned["rows"] if row[-1] is not None]}
    assert_as_pinned(table, pinned, case, name, partial(tolerance_in, name))


@pytest.mark.parametrize("case", [x for x, texts in NUMBERS["warnings"].items() if texts])
def test_warnings(saved, case):
    """More may be said, and in another order."""
    assert set(program.in_rows(saved(case).fit.warnings)) >= set(NUMBERS["warnings"][case])


@pytest.mark.parametrize(
    ("case", "command", "key"),
    [(*line.split(), key) for line, keys in PRINTED["json"].items() for key in keys],
)
def test_json(saved, case, command, key):
    found, pinned = saved(case).json(command)[key], PRINTED["json"][f"{case} {command}"][key]
    if (case, command, key) in CORRECTED_JSON:
        pinned = PRINTED["json"][f"{program.RELABELLED} {command}"][key]
    if key == "warnings":
        assert set(found) >= set(pinned) if pinned else found == []
    else:
        assert_same_json(program.abridged(found), pinned, (case, key))


@pytest.mark.parametrize(("case", "command"), program.TEXT)
def test_undated_rows_are_printed_by_number(saved, case, command):
    printed, pinned = saved(case).command(command), PRINTED["text"][f"{case} {command}"]
    assert set(program.lines_of(printed)) >= set(pinned) > set()
    assert not re.search(r"\b5\d{3}-\d\d-\d\d", "".join(printed))
