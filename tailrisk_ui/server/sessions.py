"""Who is signed in: a file for each session. The cookie holds only a random token."""

import hmac
import json
import secrets
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tailrisk_core import TailriskError
from tailrisk_engine import home, write_atomically
from tailrisk_ui.access import Access, Visitor

COOKIE = "tailrisk_session"
_FORMAT = 1


class SignedOutError(TailriskError):
    pass


class Session(NamedTuple):
    started: float  # seconds since 1970
    claims: dict[str, Any]
    sign_out_url: str  # the provider's, if it has one


def _folder() -> Path:
    return home() / "sessions"


def _file(access: Access, token: str) -> Path:
    """The name does not give the token away, and a new `cookie_secret` ends every session."""
    name = hmac.new(access.cookie_secret.encode(), token.encode(), "sha256").hexdigest()
    return _folder() / f"{name}.json"


def _remove_expired(access: Access) -> None:
    for file in _folder().glob("*.json"):
        with suppress(OSError):
            if time.time() - file.stat().st_mtime > access.session_seconds:
                file.unlink()


def start(access: Access, claims: dict[str, Any], sign_out_url: str = "") -> str:
    """Returns the token for the cookie."""
    _remove_expired(access)
    token = secrets.token_urlsafe(32)
    stored = {"format": _FORMAT, **Session(time.time(), claims, sign_out_url)._asdict()}
    write_atomically(_file(access, token), json.dumps(stored).encode())
    return token


def find(access: Access, token: str) -> Session | None:
    """None unless the session is whole, of a known format and still running."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(_file(access, token).read_bytes())
        session = Session(stored["started"], dict(stored["claims"]), stored["sign_out_url"])
        if time.time() - session.started >= access.session_seconds:
            _file(access, token).unlink()  # else a longer `session_hours` would revive it
        elif stored["format"] == _FORMAT:
            return session
    return None


def end(access: Access, token: str) -> None:
    try:
        _file(access, token).unlink(missing_ok=True)
    except OSError as error:
        raise TailriskError(f"Could not end the session: {error.strerror}.") from error


def admit(access: Access, token: str) -> Visitor:
    if session := find(access, token):
        return access.admit(session.claims)
    raise SignedOutError("Sign in first.")
