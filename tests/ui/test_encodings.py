"""Output that is redirected on Windows is in a code page, which lacks Greek letters and more."""

import io
import json
import sys

import pandas as pd
import pytest
from typer.main import get_command

from tailrisk_data.sources import loading as sources
from tailrisk_ui.cli import main
from tailrisk_ui.cli.commands import app

NAMES = ["코스피", "Société", "日経"]
each_encoding = pytest.mark.parametrize("encoding", ["cp1252", "cp949", "ascii"])


@pytest.fixture
def printed(monkeypatch):
    def run(encoding, *arguments, status=0):
        streams = {x: io.TextIOWrapper(io.BytesIO(), encoding) for x in ("stdout", "stderr")}
        with monkeypatch.context() as patch:
            for name, stream in streams.items():
                patch.setattr(sys, name, stream)
            patch.setattr(sys, "argv", ["tailrisk", *map(str, arguments)])
            with pytest.raises(SystemExit) as ended:
                main()
        out, err = (stream.detach().getvalue() for stream in streams.values())
        assert (ended.value.code or 0) == status, err
        return err if status else out

    return run


@pytest.fixture
def study(prices, tmp_path):
    prices.set_axis(NAMES, axis=1).to_csv(tmp_path / "prices.csv")
    return "--data", tmp_path / "prices.csv"


@each_encoding
def test_every_help_is_printed(printed, encoding):
    assert "Commands:" in printed(encoding, "--help").decode(encoding)
    for command in get_command(app).commands:
        assert "Options:" in printed(encoding, command, "--help").decode(encoding)
    assert ("λ(q)" if encoding == "cp949" else "lambda(q)") in printed(
        encoding, "fit", "--help"
    ).decode(encoding)


@each_encoding
@pytest.mark.parametrize("command", ["fit", "stress", "portfolio"])
def test_tables_stay_readable_and_aligned(printed, study, encoding, command):
    text = printed(encoding, command, *study).decode(encoding)
    assert ("Société" if encoding == "cp1252" else "Societe") in text
    assert ("코스피" if encoding == "cp949" else r"\ucf54\uc2a4\ud53c") in text
    for table in text.split("\n\n"):
        rows = [row for row in table.splitlines()[1:] if not row.endswith(".")]  # but the notes
        assert len(set(map(len, rows))) <= 1, table


@each_encoding
def test_json_and_csv_lose_nothing(printed, study, encoding):
    assert list(json.loads(printed(encoding, "fit", *study, "--json"))["margins"]) == NAMES
    assert list(pd.read_csv(io.BytesIO(printed(encoding, "data", *study))))[1:] == NAMES


def test_a_backtests_verdict_is_printed_and_its_files_are_utf8(printed, study, tmp_path):
    flags = ("--window", 300, "--test-start", "2011-07-01", "--workers", 1, "--out", tmp_path)
    assert printed("ascii", "backtest", *study, *flags).decode("ascii").startswith("study:")
    assert NAMES[0] in (tmp_path / "assets.csv").read_text(encoding="utf-8")


def test_a_refusal_is_spelt_out_too(printed):
    assert b"no file or folder xi-Delta" in printed("ascii", "fit", "--data", "ξ–Δ", status=1)


def test_an_early_end_of_file_is_not_taken_for_an_abort(cli, monkeypatch):
    def cut_short(*_, **__):
        raise EOFError("Ran out of input")

    monkeypatch.setattr(sources, "gather", cut_short)
    with pytest.raises(RuntimeError, match="ended too early: Ran out of input"):
        cli("data")
