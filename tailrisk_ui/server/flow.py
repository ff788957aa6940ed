"""Signing in and out: the way to the provider, and back to the page that was asked for.

A `target` is a page with its query, below the base path: `Tails?tail=0.05`.
"""

import logging
import secrets
import time
from typing import NamedTuple
from urllib.parse import urlsplit

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from tailrisk_core import TailriskError
from tailrisk_ui.access import Access
from tailrisk_ui.server import pages, provider, sessions
from tailrisk_ui.server.settings import base_path, redirect_uri

SIGN_IN = "auth/login/"  # and then the target
SIGN_OUT = "auth/logout"  # where `st.logout` sends a tab
CALLBACK = "oauth2callback"

_BROWSER_COOKIE = "tailrisk_sign_in"
_ATTEMPT_SECONDS = 1800
_MAX_ATTEMPTS = 1000  # anyone can begin one
_log = logging.getLogger(__name__)


class _Attempt(NamedTuple):
    asked: provider.Authorization
    browser: str
    target: str  # kept here, as it can be far too long for a cookie
    started: float


_attempts: dict[str, _Attempt] = {}  # by state, oldest first


def _address(access: Access, target: str) -> str:
    """Always on this site, whatever the target holds."""
    site = urlsplit(redirect_uri(access))
    return f"{site.scheme}://{site.netloc}{base_path()}{target}"


def sign_in_address(access: Access, target: str = "") -> str:
    return _address(access, SIGN_IN + target)


def _set_cookie(response: Response, access: Access, name: str, value: str, seconds: float) -> None:
    secure = urlsplit(access.redirect_uri).scheme == "https"
    path = base_path()
    response.set_cookie(name, value, round(seconds), path=path, secure=secure, httponly=True)


async def begin(request: Request, access: Access, target: str) -> Response:
    try:
        asked = await provider.authorize(access)
    except Exception as error:
        _log.error("The sign-in provider could not be asked: %r", error)
        reason = "The sign-in provider could not be reached. The server's log has the details."
        return pages.failed(502, reason, sign_in_address(access, target))
    browser = request.cookies.get(_BROWSER_COOKIE) or secrets.token_urlsafe(32)  # for all its tabs
    _attempts[asked.state] = _Attempt(asked, browser, target, time.monotonic())
    if len(_attempts) > _MAX_ATTEMPTS:
        del _attempts[next(iter(_attempts))]
    response = RedirectResponse(asked.url, 303)
    _set_cookie(response, access, _BROWSER_COOKIE, browser, _ATTEMPT_SECONDS)
    return response


async def finish(request: Request, access: Access) -> Response:
    answer = request.query_params
    if "code" not in answer and "error" not in answer:  # back from signing out at the provider
        return RedirectResponse(_address(access, ""), 303)
    attempt = _attempts.pop(answer.get("state", ""), None)
    again = sign_in_address(access, attempt.target if attempt else "")
    if (
        attempt is None
        or attempt.browser != request.cookies.get(_BROWSER_COOKIE)
        or time.monotonic() - attempt.started > _ATTEMPT_SECONDS
    ):
        reason = "This sign-in is too old, was used already, or began in another browser."
        if attempt is None:
            reason += " If you came by a link, open that link again: it was not kept."
        return pages.failed(400, reason, again)
    if "error" in answer:
        said = answer.get("error_description") or answer["error"]
        _log.warning("The sign-in provider refused: %r", said)
        return pages.failed(403, f"The sign-in provider refused, and said: {said}", again)
    try:
        claims, sign_out_url = await provider.identify(access, attempt.asked, answer["code"])
    except Exception as error:
        _log.error("The sign-in provider's answer was not accepted: %r", error)
        reason = "The provider did not confirm who you are. The server's log has the details."
        return pages.failed(502, reason, again)
    return _let_in(request, access, claims, sign_out_url, attempt.target)


def _let_in(
    request: Request, access: Access, claims: dict[str, object], sign_out_url: str, target: str
) -> Response:
    try:
        access.admit(claims)
    except TailriskError as error:
        return pages.refused(str(error), sign_in_address(access, target))
    try:
        # Else tabs that connected with the earlier cookie would outlive the next Sign out.
        sessions.end(access, request.cookies.get(sessions.COOKIE, ""))
        token = sessions.start(access, claims, sign_out_url)
    except TailriskError as error:
        _log.error("A session could not be stored. %s", error)
        reason = "The server could not store your session. Its log has the details."
        return pages.failed(500, reason, sign_in_address(access, target))
    response = RedirectResponse(_address(access, target), 303)
    _set_cookie(response, access, sessions.COOKIE, token, access.session_seconds)
    for name in request.cookies:
        if name.startswith("_streamlit_user"):  # an earlier release's, with the provider's tokens
            response.delete_cookie(name, base_path().rstrip("/") or "/")
    return response


def sign_out(request: Request, access: Access) -> Response:
    if request.headers.get("sec-fetch-site") == "cross-site":  # another site's link
        return RedirectResponse(_address(access, ""), 303)
    token = request.cookies.get(sessions.COOKIE, "")
    session = sessions.find(access, token)
    try:
        sessions.end(access, token)
    except TailriskError as error:
        _log.error("%s", error)
        again = _address(access, SIGN_OUT)
        return pages.message(500, "You are still signed in", str(error), "Try again", again)
    response = pages.signed_out(sign_in_address(access))
    _set_cookie(response, access, sessions.COOKIE, "", 0)
    if session and session.sign_out_url:
        # Not a redirect: the old page would stay while the provider answers, and be reloaded.
        response.headers["Refresh"] = f"0; url={session.sign_out_url}"
    return response
