import shutil

import pytest

from tests.release.second.program import STORED, Saved


@pytest.fixture(autouse=True)
def uploads(home):
    shutil.copytree(STORED / "home" / "uploads", home / "uploads")


@pytest.fixture(scope="session")
def opened():
    return {}


@pytest.fixture
def saved(cli, opened, tmp_path_factory):
    """A saved study by its name. The tests of one study share its fit and its backtest."""

    def run(*line):
        status, out, err = cli(*line)
        assert status == 0, err
        return out, err

    def named(case):
        if case not in opened:
            opened[case] = Saved(case, run, tmp_path_factory.mktemp(case))
        opened[case].run = run
        return opened[case]

    return named
