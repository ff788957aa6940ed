"""Signing in and out of a real server, against a stand-in provider."""

import re
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace
from urllib.parse import urlsplit

import httpx
import pytest
from playwright.sync_api import expect

from tests.browser.identity_provider import identity_provider, write_secrets
from tests.dashboard import card, free_port, server, settle

LINK = "/Data?preset=sample&start=2016-01-04"
WAY_BACK = re.compile("Sign in|Try again|Use another account")


@contextmanager
def team_site(home):
    port, account = free_port(), {"email": "ana@example.org"}
    url = f"http://127.0.0.1:{port}"
    with identity_provider(account) as discovery:
        secrets = partial(write_secrets, home, url, discovery)
        secrets()
        start = partial(server, home, port=port, env={"NO_PROXY": "127.0.0.1"})
        yield SimpleNamespace(url=url, account=account, secrets=secrets, start=start)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with team_site(tmp_path_factory.mktemp("team")) as site, site.start():
        yield site


@pytest.fixture
def site(running):
    running.account.clear()
    running.account["email"] = "ana@example.org"
    running.secrets()
    return running


def button(page, name):
    return page.get_by_role("button", name=name)


def sign_in(page, site):
    page.goto(site.url + LINK)
    button(page, "Sign in").click()
    expect(page.get_by_test_id("stMetric").first).to_be_visible()


def providers_answer(client, site):
    """The address that the provider sends this client back to."""
    to_provider = client.post(f"{site.url}/auth/login/").headers["location"]
    return client.get(to_provider).headers["location"]


def cookies_of(page):
    return {cookie["name"]: cookie["value"] for cookie in page.context.cookies()}


def status(url, cookies=None, method="GET"):
    return httpx.request(method, url, cookies=cookies, trust_env=False).status_code


def test_a_link_opens_after_signing_in_and_the_page_says_who_is_in(page, site):
    sign_in(page, site)
    assert page.url.startswith(site.url + LINK)
    account = page.locator(".st-key-account")
    assert "ana@example.org" in account.inner_text().replace("\u2060", "")
    expect(button(account, "Sign out")).to_be_visible()


def test_signing_in_never_leads_off_the_site(page, site):
    page.goto(f"{site.url}//127.0.0.1:{urlsplit(site.url).port}/Data")
    with page.expect_response(lambda response: "oauth2callback" in response.url) as callback:
        button(page, "Sign in").click()
    assert callback.value.headers["location"].startswith(f"{site.url}/")


def test_files_uploads_and_an_open_tab_are_only_for_those_on_the_list(page, site):
    sign_in(page, site)
    settle(page)
    button(page, "Save and share").click()
    with page.expect_download() as download:
        page.get_by_test_id("stDownloadButton").locator("button:visible").first.click()
    file, cookies = download.value.url, cookies_of(page)
    assert status(file, cookies) == 200
    assert status(file) == 401
    assert status(f"{site.url}/_stcore/upload_file/session/file", method="PUT") == 401

    site.secrets('allowed = ["kim@example.org"]')
    assert status(file, cookies) == 403
    expect(page.get_by_text("ana@example.org may not use this server")).to_be_visible()
    expect(page.get_by_test_id("stMetric")).to_have_count(0)


def test_an_idle_tab_closes_when_its_session_is_over(page, site):
    sign_in(page, site)
    site.secrets("session_hours = 0.0001")
    expect(button(page, "Sign in")).to_be_visible()
    assert page.url.startswith(site.url + LINK)


def test_each_failure_says_what_happened_and_keeps_the_link(page, site):
    page.goto(site.url + LINK)
    for trouble, said in [
        ({"fails": "openid-configuration"}, "could not be reached"),
        ({"error": "access_denied", "error_description": "<b>No</b> role"}, "<b>No</b> role"),
        ({"fails": "token"}, "did not confirm who you are"),
        ({"nonce": "of another sign-in"}, "did not confirm who you are"),
        ({"email": "eve@elsewhere.example"}, "eve@elsewhere.example may not use this server"),
        ({"xms_edov": False}, "has not been verified"),
    ]:
        site.account.update(trouble)
        with page.expect_navigation():
            page.get_by_role("button", name=WAY_BACK).click()
        expect(page.get_by_text(said)).to_be_visible()
        site.account.clear()
        site.account["email"] = "ana@example.org"
    button(page, "Use another account").click()
    expect(card(page, "Returns")).to_be_visible()
    assert page.url.startswith(site.url + LINK)


def test_a_providers_answer_works_once_and_only_in_the_browser_that_asked(page, site):
    with httpx.Client(trust_env=False) as client:
        page.goto(providers_answer(client, site))
        expect(page.get_by_text("began in another browser")).to_be_visible()
        answer = providers_answer(client, site)
        assert [client.get(answer).status_code for _ in range(2)] == [303, 400]


def test_sign_out_ends_every_tab_and_the_cookie_also_after_a_restart(page, home):
    with team_site(home) as site, httpx.Client(trust_env=False) as colleague:
        with site.start():
            sign_in(page, site)
            other, cookies = page.context.new_page(), cookies_of(page)
            other.goto(f"{site.url}/auth/logout")  # where the button leads
            expect(button(page, "Sign in")).to_be_visible()
            assert status(site.url, cookies) == 401

            sign_in(page, site)
            (session,) = (home / "sessions").iterdir()
            colleague.get(providers_answer(colleague, site))
        session.unlink()  # it ends while its tab is cut off
        with site.start():
            assert status(site.url, cookies) == 401
            assert colleague.get(site.url).status_code == 200
            expect(button(page, "Sign in")).to_be_visible()
