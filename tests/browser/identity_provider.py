"""The least of an OpenID Connect provider: on loopback, it signs anyone in at once."""

import hashlib
import json
import threading
import time
from base64 import urlsafe_b64encode
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey


@contextmanager
def identity_provider(account):
    """Yields the address of its discovery document. `account` holds the next visitor's claims.

    With `error` among them the provider refuses, and with `fails` that endpoint does not work.
    With `ends_sessions` it has a page for signing out.
    """
    key, asked = RSAKey.generate_key(2048, {"kid": "test"}), {}

    class Handler(BaseHTTPRequestHandler):
        def answer(self, content, status=200, **headers):
            if account.get("fails") and self.path.endswith(account["fails"]):
                content, status = {}, 500
            self.send_response(status)
            for name, value in ({"Content-Type": "application/json"} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(json.dumps(content).encode())

        def do_GET(self):
            url = urlsplit(self.path)
            if url.path == "/authorize":
                asked.update(parse_qsl(url.query))
                refusal = {key: account[key] for key in account if key.startswith("error")}
                back = urlencode((refusal or {"code": "granted"}) | {"state": asked["state"]})
                self.answer({}, 302, Location=f"{asked['redirect_uri']}?{back}")
            elif url.path == "/leave":
                given = dict(parse_qsl(url.query))
                account["left"] = jwt.decode(given["id_token_hint"], key).claims["email"]
                self.answer({}, 302, Location=given["post_logout_redirect_uri"])
            elif url.path == "/keys":
                self.answer({"keys": [key.as_dict(private=False)]})
            else:
                ends = {
                    "authorization_endpoint": "authorize",
                    "token_endpoint": "token",
                    "jwks_uri": "keys",
                }
                if account.get("ends_sessions"):
                    ends["end_session_endpoint"] = "leave"
                about = {"issuer": issuer, "code_challenge_methods_supported": ["S256"]}
                self.answer(about | {name: f"{issuer}/{x}" for name, x in ends.items()})

        def do_POST(self):
            form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
            proof = urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest())
            assert proof.decode().rstrip("=") == asked["code_challenge"]
            claims = {"iss": issuer, "sub": "1", "aud": asked["client_id"], "nonce": asked["nonce"]}
            claims |= {"iat": int(time.time()), "exp": int(time.time()) + 600}
            token = jwt.encode({"alg": "RS256", "kid": "test"}, claims | account, key)
            self.answer({"access_token": "x", "token_type": "Bearer", "id_token": token})

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        issuer = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"{issuer}/.well-known/openid-configuration"
        running.shutdown()


def write_secrets(home, site, discovery, more='allowed = ["example.org"]'):
    """For a server that starts in `home`, and is reached at `site`."""
    (home / ".streamlit").mkdir(parents=True, exist_ok=True)
    (draft := home / "secrets.part").write_text(
        f'[auth]\nredirect_uri = "{site}/oauth2callback"\n'
        f'cookie_secret = "{"s" * 40}"\nclient_id = "tailrisk"\nclient_secret = "s"\n'
        f'server_metadata_url = "{discovery}"\n{more}'
    )
    draft.replace(home / ".streamlit" / "secrets.toml")  # a running server never sees half of it
