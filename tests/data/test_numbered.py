import zipfile

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def flags(tmp_path):
    moves = np.random.default_rng(1).standard_t(5, (700, 3)) @ [[1, 1], [1, 0], [0, 1]] / 200
    pd.DataFrame(moves, columns=["A", "B"]).to_csv(tmp_path / "r.csv", index=False)
    return "--data", tmp_path / "r.csv", "--values", "log-returns"


def test_printed_prices_are_numbered_and_read_back(cli, flags, tmp_path):
    run = cli("data", *flags)
    assert run.out.splitlines()[:2] == ["row,A,B", "0,100,100"]
    assert "no dates" in run.err
    (tmp_path / "again.csv").write_text(run.out)
    found = cli("data", "--data", tmp_path / "again.csv", "--json").json()["series"]["A"]
    assert (found["first_date"], found["first_row"], found["last_row"]) == (None, 0, 700)


def test_a_bundle_keeps_row_numbers(cli, flags, tmp_path):
    from tailrisk_core.bundle import open_bundle
    from tailrisk_core.returns.alignment import study_returns
    from tailrisk_data.dates.numbered import row_numbers

    assert not cli("bundle", *flags, "--no-backtest", "--out", tmp_path / "b.tailrisk").status
    with zipfile.ZipFile(tmp_path / "b.tailrisk") as archive:
        assert list(pd.read_parquet(archive.open("prices.parquet"))) == ["row", "S0", "S1"]
    returns = study_returns(open_bundle(tmp_path / "b.tailrisk"))
    assert row_numbers(returns.dates).tolist() == list(range(1, 701))


@pytest.mark.parametrize("more", ["--start 2020-01-01", "--frequency weekly", "--data dated.csv"])
def test_what_needs_dates_is_refused(cli, flags, tmp_path, monkeypatch, more):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dated.csv").write_text("Date,C\n2024-01-15,0.01\n2024-01-16,0.02\n")
    run = cli("fit", *flags, *more.split())
    assert run.status
    assert "A has no dates" in run.err
