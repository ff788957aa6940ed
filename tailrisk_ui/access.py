"""Who may use a server, as its secrets say.

Streamlit takes secrets that it cannot read for no secrets, and keeps those of a file that is gone.
So the files are read here, each time, and any doubt about them is an error.
"""

import math
import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from tailrisk_core import TailriskError

REQUIRE_SIGN_IN = "TAILRISK_REQUIRE_SIGN_IN"

_SITE = ("redirect_uri", "cookie_secret")
_PROVIDER = ("client_id", "client_secret", "server_metadata_url")
_LISTS = ("allowed", "administrators")
_KNOWN = (*_SITE, *_PROVIDER, *_LISTS, "session_hours", "client_kwargs", "expose_tokens")
_SESSION_HOURS = 12
# Microsoft Entra's addresses for the accounts of every organisation.
_ANY_TENANT = r"https://login\.[\w.]*(microsoft|windows|chinacloud)[\w.]*/(common|organizations)/.*"
_DOMAIN = r"[a-z0-9-]+(\.[a-z0-9-]+)*"
_ADDRESS = rf"[\w.!#$%&'+/=?^`{{|}}~-]+@{_DOMAIN}"


class Visitor(NamedTuple):
    address: str
    is_administrator: bool


class Access(NamedTuple):
    host: str  # of redirect_uri
    allowed: frozenset[str] | None  # None admits anyone whom the provider accepts
    administrators: frozenset[str]
    redirect_uri: str
    cookie_secret: str
    provider: Mapping[str, Any]  # as Authlib takes it
    session_seconds: float

    def admit(self, claims: Mapping[str, Any]) -> Visitor:
        address = _verified_address(claims)
        if address in self.administrators:
            return Visitor(address, True)
        if address:
            if self.allowed is None or self.allowed & {address, address.partition("@")[2]}:
                return Visitor(address, False)
            raise TailriskError(f"{address} may not use this server. Ask its administrator.")
        if self.allowed is None and claims.get("sub"):
            return Visitor(f"account {claims['sub']}", False)  # no address has a space
        raise TailriskError("This server admits by email address, and yours has not been verified.")


def _matches(pattern: str, text: object) -> bool:
    # Beyond ASCII, two addresses can share a lower case: that of the Kelvin sign is k.
    return isinstance(text, str) and bool(re.fullmatch(pattern, text, re.ASCII | re.IGNORECASE))


def _verified_address(claims: Mapping[str, Any]) -> str:
    # Some providers send neither claim, and some send text. The second is Microsoft Entra's.
    marks = [claims.get(name, True) for name in ("email_verified", "xms_edov")]
    verified = all(str(mark).lower() in ("true", "1") for mark in marks)
    return claims["email"].lower() if verified and _matches(_ADDRESS, claims.get("email")) else ""


def _read(path: Path) -> dict[str, Any]:
    try:
        if path.suffix != ".toml":  # Streamlit also takes a folder, with a file for each value
            files = list((path / "auth").iterdir())
            values = {x.name: x.read_text("utf-8").strip() for x in files if x.is_file()}
            return {"auth": values}
        text = path.read_text("utf-8")
        if not text.startswith("\ufeff"):
            return tomllib.loads(text)
        cause = "it begins with a byte-order mark. Save it as UTF-8 without one"
    except OSError as error:
        if isinstance(error, FileNotFoundError) and not path.is_symlink():
            return {}
        cause = str(error.strerror)
    except UnicodeDecodeError:
        cause = "it is not UTF-8. Save it as UTF-8"
    except tomllib.TOMLDecodeError as error:
        cause = f"{error}. It must be TOML, with text in quotes"
    raise TailriskError(f"{path} cannot be read: {cause}.")


def _keys(table: Mapping[str, Any], *above: str) -> Iterator[tuple[str, ...]]:
    for key, value in table.items():
        yield (*above, key)
        if isinstance(value, dict):
            yield from _keys(value, *above, key)


def _refuse_strays(secrets: Mapping[str, Any]) -> None:
    """A setting under the wrong heading would be ignored, and leave the server open."""
    for *above, key in _keys(secrets):
        if "auth" in secrets:
            similar = get_close_matches(key.lower(), (*_LISTS, "session_hours"), cutoff=0.8)
            stray = above != ["auth"] and bool(similar)
        else:
            stray = key in ("cookie_secret", "server_metadata_url", *_LISTS)
        if stray:
            name = ".".join([*above, key])
            raise TailriskError(f"{name} in secrets.toml belongs directly under [auth].")


def _entries(auth: Mapping[str, Any], key: str, pattern: str, kind: str) -> frozenset[str]:
    entries = auth.get(key, [])
    if not isinstance(entries, list):
        raise TailriskError(f'{key} in secrets.toml must be a list, such as ["ana@example.org"].')
    for entry in entries:
        if not _matches(pattern, entry):
            raise TailriskError(f"{key} in secrets.toml has {entry!r}, which is not {kind}.")
    return frozenset(entry.lower().removeprefix("@") for entry in entries)


def _redirect_host(uri: str) -> str:
    try:
        if host := urlsplit(uri).hostname:
            return host
    except ValueError:
        pass
    raise TailriskError("redirect_uri in secrets.toml must be a whole address, with https://.")


def _session_seconds(hours: Any) -> float:
    with suppress(ValueError):
        if 0 < (seconds := float(str(hours)) * 3600) < math.inf:  # a folder of secrets gives text
            return seconds
    raise TailriskError("session_hours in secrets.toml must be a number above 0, such as 12.")


def _access(auth: Any) -> Access:
    if not isinstance(auth, dict):
        raise TailriskError("auth in secrets.toml must be a section: [auth].")
    for key, value in auth.items():
        if key not in _KNOWN and not (isinstance(value, dict) and "client_id" in value):
            known = ", ".join(_KNOWN)
            raise TailriskError(f"[auth] in secrets.toml has no setting {key!r}. It takes {known}.")
    flat = {key: auth[key] for key in (*_PROVIDER, "client_kwargs") if key in auth}
    provider = auth.get("default", flat)
    needed = {key: auth.get(key) for key in _SITE} | {key: provider.get(key) for key in _PROVIDER}
    if missing := [key for key, value in needed.items() if not (value and isinstance(value, str))]:
        raise TailriskError(f"[auth] in secrets.toml needs {', '.join(missing)}, in quotes.")
    if _matches(_ANY_TENANT, provider["server_metadata_url"]):
        raise TailriskError(
            "server_metadata_url in secrets.toml must name your own Entra tenant by its ID: "
            "the owner of any other tenant can give an account any address."
        )
    if not find_spec("authlib"):
        raise TailriskError("Sign-in needs Authlib. Install Tailrisk with: pip install '.[auth]'")
    allowed = _entries(auth, "allowed", f"{_ADDRESS}|@?{_DOMAIN}", "an address or a domain")
    return Access(
        _redirect_host(auth["redirect_uri"]),
        allowed if "allowed" in auth else None,
        _entries(auth, "administrators", _ADDRESS, "an address"),
        auth["redirect_uri"],
        auth["cookie_secret"],
        provider,
        _session_seconds(auth.get("session_hours", _SESSION_HOURS)),
    )


def read_access(files: Sequence[str | Path], required: bool = False) -> Access | None:
    """None if sign-in is off. A later file's section replaces an earlier one's, as in Streamlit."""
    secrets = {key: value for file in files for key, value in _read(Path(file)).items()}
    _refuse_strays(secrets)
    if "auth" in secrets:
        return _access(secrets["auth"])
    if required or os.environ.get(REQUIRE_SIGN_IN, "").lower() not in ("", "0", "false"):
        places = ", ".join(dict.fromkeys(map(str, files)))
        raise TailriskError(f"Sign-in is required, but there is no [auth] section in {places}.")
    return None
