import json
import os
import sys
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest

from tailrisk_core.data import yahoo
from tailrisk_ui.cli import main
from tests import dashboard
from tests.fake_yahoo import FakeYahoo
from tests.markets import SHARED, simulated_prices


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"A skip fails in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Each test has an empty store, and no network."""
    monkeypatch.setenv("TAILRISK_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("TAILRISK_OFFLINE", "1")
    return tmp_path / "home"


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "data" / "prices").is_dir():
        pytest.skip("needs the reference prices in ../shared, which may not be redistributed")
    return SHARED


@pytest.fixture(scope="session")
def real_prices(shared):
    return shared / "data" / "prices"


@pytest.fixture(scope="session")
def thesis(shared):
    """Eo (2025), Tables 2, 3, 4, 11 and 12, as printed."""
    return json.loads((shared / "reference" / "east_asia.json").read_text())


@pytest.fixture
def prices():
    return simulated_prices(days=420, assets=3, seed=1)


@pytest.fixture
def price_file(prices, tmp_path):
    prices.to_csv(tmp_path / "prices.csv")
    return tmp_path / "prices.csv"


@pytest.fixture
def fake_yahoo(monkeypatch):
    session = FakeYahoo()
    monkeypatch.setattr(yahoo, "http_session", lambda: session)
    monkeypatch.delenv("TAILRISK_OFFLINE")
    monkeypatch.setattr(yahoo, "pause", session.pauses.append)
    return session


class Run(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(monkeypatch, capfd):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["tailrisk", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Run(ended.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    if not dashboard.CHROMIUM:
        pytest.skip("needs chromium on PATH, or its path in TAILRISK_CHROMIUM")
    with dashboard.chromium() as started:
        yield started


@pytest.fixture
def page(browser):
    opened = dashboard.new_page(browser)
    asked = []
    opened.on("request", lambda request: asked.append(urlsplit(request.url)))
    yield opened
    opened.context.close()
    elsewhere = {url.hostname for url in asked if url.scheme.startswith(("http", "ws"))}
    assert elsewhere <= {"127.0.0.1"}, "a page asked another host for something"
