"""The least of an OpenID Connect provider: on loopback, it signs anyone in at once."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey


@contextmanager
def identity_provider(account):
    """Yields the address of its discovery document. `account` holds the next visitor's claims."""
    key, asked = RSAKey.generate_key(2048, {"kid": "test"}), {}

    class Handler(BaseHTTPRequestHandler):
        def answer(self, content, status=200, **headers):
            self.send_response(status)
            for name, value in ({"Content-Type": "application/json"} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(json.dumps(content).encode())

        def do_GET(self):
            url = urlsplit(self.path)
            if url.path == "/authorize":
                asked.update(parse_qsl(url.query))
                back = urlencode({"code": "granted", "state": asked["state"]})
                self.answer({}, 302, Location=f"{asked['redirect_uri']}?{back}")
            elif url.path == "/keys":
                self.answer({"keys": [key.as_dict(private=False)]})
            else:
                ends = {
                    "authorization_endpoint": "authorize",
                    "token_endpoint": "token",
                    "jwks_uri": "keys",
                }
                self.answer(
                    {"issuer": issuer} | {name: f"{issuer}/{x}" for name, x in ends.items()}
                )

        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            claims = {"iss": issuer, "sub": "1", "aud": asked["client_id"], "nonce": asked["nonce"]}
            claims |= {"iat": int(time.time()), "exp": int(time.time()) + 600}
            token = jwt.encode({"alg": "RS256", "kid": "test"}, claims | account, key)
            self.answer({"access_token": "x", "token_type": "Bearer", "id_token": token})

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        issuer = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"{issuer}/.well-known/openid-configuration"
        running.shutdown()
