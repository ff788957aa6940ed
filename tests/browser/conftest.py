"""These end with the package: Playwright's event loop must not linger into other tests."""

from urllib.parse import urlsplit

import pytest

from tests import dashboard


@pytest.fixture(scope="package")
def browser():
    if not dashboard.CHROMIUM:
        pytest.skip("needs chromium on PATH, or its path in TAILRISK_CHROMIUM")
    with dashboard.chromium() as started:
        yield started


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    """A server with no flags, for tests that start no run and need no empty store."""
    with dashboard.server(tmp_path_factory.mktemp("home")) as app:
        yield app


@pytest.fixture
def page(browser):
    opened = dashboard.new_page(browser)
    asked = []
    opened.on("request", lambda request: asked.append(urlsplit(request.url)))
    yield opened
    opened.context.close()
    elsewhere = {url.hostname for url in asked if url.scheme.startswith(("http", "ws"))}
    assert elsewhere <= {"127.0.0.1"}, "a page asked another host for something"
