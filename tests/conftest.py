import gc
import json
import os
import sys
from functools import cache
from typing import NamedTuple

import pytest
from streamlit.components.v2 import manifest_scanner

from tailrisk_data.sources import yahoo
from tailrisk_engine.jobs import job_queue
from tailrisk_engine.jobs.workers import collect_less_often
from tailrisk_ui.cli import main
from tests.fake_yahoo import FakeYahoo
from tests.markets import SHARED, simulated_prices

# Named here, since the release's files are never edited and the docs are found by a glob.
SLOW = ("test_links.py::test_a_link_to_each_tab_opens", "test_examples_and_links[reference.md]")


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    """Browser tests are the longest: they start first, and most are left to `make test-slow`."""
    items.sort(key=lambda item: "browser" not in item.fixturenames)
    for item in items:
        browsing = "browser" in item.fixturenames and not item.get_closest_marker("main_job")
        if browsing or any(name in item.nodeid for name in SLOW):
            item.add_marker("slow")


def pytest_collection_finish():
    # Each AppTest would read every installed package's metadata again.
    manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)
    collect_less_often()
    gc.freeze()  # else each full collection visits all that was imported


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"A skip fails in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Each test has an empty store and no network, and leaves no warm worker behind."""
    monkeypatch.setattr(job_queue, "WARM_SECONDS", 0)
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
