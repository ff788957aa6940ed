"""Small invented files in layouts that researchers have, each with its right reading."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "awkward"
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
# What expected.json says only in words: each series' count, and its last value if given.
IN_WORDS = {
    "no_dates_returns.txt": {"count": [15, 15]},
    "yyyymm.csv": {"count": [25, 25], "last": [106.5095, 96.0226]},
}


@pytest.mark.parametrize(
    "name", sorted(path.name for path in FOLDER.iterdir() if path.stem != "expected")
)
def test_an_awkward_file_reads_as_expected(cli, name):
    expected = EXPECTED[name]
    run = cli("data", "--data", FOLDER / name, "--json", *expected.get("flags", "").split())
    if "or_asks_for" in expected and (run.status or "series" not in expected):
        assert run.status
        assert f"Set {expected['or_asks_for']} to" in run.err
        return
    found = run.json()["series"]
    assert found
    if "series" in expected:
        assert list(found) == list(expected["series"])
        for series, about in expected["series"].items():
            assert {key: found[series][key] for key in about} == pytest.approx(about, abs=1e-6)
    for key, values in IN_WORDS.get(name, {}).items():
        assert [about[key] for about in found.values()] == pytest.approx(values, abs=1e-4)
    if "warns_of" in expected:
        said = run.err.replace(name, "").replace(Path(name).stem, "")
        assert expected["warns_of"] in said
