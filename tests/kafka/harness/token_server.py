"""An OpenID Connect token server on loopback, with TLS, that knows one client."""

import json
import ssl
import threading
import time
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

from .security import AUDIENCE, PASSWORD, USER, Keys

SCOPE = "read write"


class TokenServer(ThreadingHTTPServer):
    def __init__(self, keys: Keys, token_seconds: int) -> None:
        super().__init__(("127.0.0.1", 0), TokenHandler)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(keys.certificate, keys.key)
        self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"https://127.0.0.1:{self.server_port}/token"
        self.keys = keys
        self.token_seconds = token_seconds
        self.is_available = True
        # The tokens that were given out, each with the time at which it expires.
        self.issued: list[tuple[str, int]] = []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()

    def answer(self, authorization: str, form: dict[str, list[str]]) -> tuple[int, dict[str, object]]:
        if not self.is_available:
            return 503, {}
        if authorization != f"Basic {b64encode(f'{USER}:{PASSWORD}'.encode()).decode()}":
            return 401, {"error": "invalid_client"}
        if form != {"grant_type": ["client_credentials"], "scope": [SCOPE]}:
            return 400, {"error": "invalid_request"}
        now = int(time.time())
        expires = now + self.token_seconds
        token = self.keys.signed_token({"sub": USER, "aud": AUDIENCE, "iat": now, "exp": expires})
        self.issued.append((token, expires))
        return 200, {"access_token": token, "token_type": "Bearer", "expires_in": self.token_seconds}


class TokenHandler(BaseHTTPRequestHandler):
    server: TokenServer

    def do_POST(self) -> None:
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        status, answer = self.server.answer(self.headers.get("Authorization", ""), form)
        body = json.dumps(answer).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)
