"""A write that fails leaves what was there before, and nothing else."""

import errno
import os
import stat
from contextlib import contextmanager
from pathlib import Path

import pytest

from tailrisk_core import Study, TailriskError, save_bundle
from tailrisk_engine.storage import write_output

resource = pytest.importorskip("resource")


@contextmanager
def no_file_over(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "notes.txt").write_text("The user's own")
    return tmp_path / "out"


def test_a_failed_save_keeps_the_earlier_bundle(out, price_file):
    save_bundle(Study(data=price_file), out / "x.tailrisk")
    before = contents(out)
    with no_file_over(2000), pytest.raises(TailriskError, match="Could not write"):
        save_bundle(Study(data=price_file, seed=1), out / "x.tailrisk")
    assert contents(out) == before


@pytest.mark.parametrize(("command", "name"), [("bundle", "x.tailrisk"), ("report", "x.html")])
def test_a_failed_command_leaves_no_part_of_a_file(command, name, out, cli, price_file):
    line = (command, "--data", price_file, "--assets", "A", "--draws", 1000, "--no-backtest")
    assert cli(*line, "--out", out / name).status == 0
    before = contents(out)
    with no_file_over(2000):
        assert "Could not write" in cli(*line, "--out", out / name).err
    assert contents(out) == before


@pytest.fixture
def run_into(out, cli, price_file):
    line = ("backtest", "--data", price_file, "--window", 390, "--draws", 500, "--workers", 1)
    return lambda seed: cli(*line, "--seed", seed, "--out", out)


def test_a_backtest_that_cannot_write_one_file_changes_none(out, run_into):
    assert run_into(1).status == 0
    (out / "assets.csv").unlink()
    (out / "assets.csv").mkdir()
    before = contents(out)
    assert "assets.csv" in run_into(2).err
    assert contents(out) == before


def test_a_folder_never_holds_files_of_two_runs(out, run_into, monkeypatch):
    assert run_into(2).status == 0
    new = contents(out)
    run_into(1)
    old, replace, refused = contents(out), Path.replace, []

    def watched(source, target):
        seen = {name: x for name, x in contents(out).items() if not name.startswith(".")}
        assert seen.items() <= old.items() or seen.items() <= new.items()
        assert "study.toml" not in seen or seen in (old, new)
        if target.name == "assets.csv" and not refused:
            refused.append(target)
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", watched)
    assert (run_into(2).status, contents(out)) == (1, old)
    assert (run_into(2).status, contents(out)) == (0, new)


def test_an_interrupt_leaves_nothing(out):
    def parts():
        yield b"half"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_output(out / "x.csv", parts())
    assert list(contents(out)) == ["notes.txt"]


def test_links_pipes_and_permissions_stay(out):
    (out / "notes.txt").chmod(0o640)
    (out / "link").symlink_to("notes.txt")
    write_output(out / "link", b"new")
    assert (out / "notes.txt").read_bytes() == b"new"
    assert stat.S_IMODE((out / "notes.txt").stat().st_mode) == 0o640
    os.mkfifo(out / "pipe")
    with os.fdopen(os.open(out / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_output(out / "pipe", b"through")
        assert reader.read() == b"through"


QUICK = ("--test-start", "2018-11-01", "--refit", "50", "--draws", "200", "--workers", "1")


def test_a_study_that_a_person_wrote_is_kept(cli, out):
    (out / "study.toml").write_text(own := '# For the committee\nassets = "SP500"\n')
    for _ in range(2):  # the second run replaces only the first one's
        assert cli("backtest", out / "study.toml", *QUICK, "--out", out).status == 0
    assert [x.read_text() for x in out.glob("study.*.toml")] == [own]


def test_a_folder_that_cannot_be_made_stops_the_run_before_it_begins(cli, out, home):
    run = cli("backtest", *QUICK, "--out", out / "notes.txt" / "run")
    assert (run.status, "notes.txt is not a folder" in run.err) == (1, True)
    assert not (home / "results").exists()
