"""The names that a server answers to."""

import contextlib
import ipaddress
import logging
import re
from collections.abc import Sequence

from tailrisk_core import TailriskError

LOOPBACK = ("localhost", "127.0.0.1", "::1")
EVERY_ADDRESS = ("0.0.0.0", "::", "")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def host_name(text: str) -> str:
    """As Streamlit compares it. With a port or a scheme it would match nothing, unsaid."""
    with contextlib.suppress(ValueError):
        return str(ipaddress.ip_address(text.strip("[]")))
    if re.fullmatch(r"\*|(\*\.)?[\w-]+(\.[\w-]+)*\.?", text, re.ASCII):
        return text.lower()
    raise TailriskError(
        f"An allowed host is a name such as risk.example.org, with no scheme or port, not {text!r}."
    )


def allowed_hosts(host: str, base_path: str, names: Sequence[str]) -> list[str]:
    """Any, if the server is plainly meant for others and nothing says what they call it."""
    if not names and (base_path or not is_loopback(host)):
        return ["*"]
    own = [] if host in EVERY_ADDRESS else [host]
    return list(dict.fromkeys([*LOOPBACK, *own, *names]))


def _add_remedy(record: logging.LogRecord) -> bool:
    if "disallowed Origin or Host" in str(record.msg):
        record.msg += (
            ". If that is this server's name, start it with --allowed-host NAME,"
            " and have any proxy pass the Host header on, with its port."
        )
    return True


def explain_refusals() -> None:
    logging.getLogger("streamlit.web.server.starlette.starlette_websocket").addFilter(_add_remedy)


def forbid_address_lookups() -> None:
    """When Origin and Host differ, Streamlit asks an outside service for this machine's address.

    The only setting that stops it, `server.enableCORS = false`, lets every other site connect.
    """
    with contextlib.suppress(ImportError):
        from streamlit import net_util

        vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
