"""The OpenID Connect provider, through Authlib.

Streamlit's own sign-in keeps the tokens in cookies that nothing can end, and hides its failures.
"""

from typing import Any, NamedTuple

from tailrisk_ui.access import Access
from tailrisk_ui.server.settings import redirect_uri


class Authorization(NamedTuple):
    """Where a visitor is sent, and what the provider's answer must then match."""

    url: str
    state: str
    nonce: str
    code_verifier: str | None


async def _client(access: Access) -> Any:
    from authlib.integrations.starlette_client import OAuth  # an optional dependency

    options = {"scope": "openid email profile", "prompt": "select_account"}
    options |= access.provider.get("client_kwargs", {})
    client = OAuth().register("provider", **{**access.provider, "client_kwargs": options})
    metadata = await client.load_server_metadata()
    if "S256" in (metadata.get("code_challenge_methods_supported") or ()):
        client.client_kwargs["code_challenge_method"] = "S256"
    return client


async def authorize(access: Access) -> Authorization:
    client = await _client(access)
    asked = await client.create_authorization_url(redirect_uri(access))
    return Authorization(asked["url"], asked["state"], asked["nonce"], asked.get("code_verifier"))


async def identify(access: Access, asked: Authorization, code: str) -> tuple[dict[str, Any], str]:
    """The visitor's checked claims, and the address that signs them out of the provider."""
    client, back = await _client(access), redirect_uri(access)
    proof = {"code_verifier": asked.code_verifier} if asked.code_verifier else {}
    tokens = await client.fetch_access_token(back, code=code, state=asked.state, **proof)
    id_token = tokens["id_token"]
    claims = dict(await client.parse_id_token(tokens, nonce=asked.nonce))
    if not client.server_metadata.get("end_session_endpoint"):
        return claims, ""
    leaving = await client.create_logout_url(back, id_token, client_id=client.client_id)
    return claims, leaving["url"]
