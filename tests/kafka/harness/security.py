"""The keys of a broker with TLS and SASL, and the settings that make it use them."""

import json
import subprocess
from base64 import urlsafe_b64encode
from pathlib import Path

USER = "bitextd"
PASSWORD = "correct-horse-7"
AUDIENCE = "kafka"
SECURITY = "org.apache.kafka.common.security"


def openssl(*arguments: object, stdin: bytes = b"") -> bytes:
    command = ["openssl", *map(str, arguments)]
    return subprocess.run(command, input=stdin, check=True, capture_output=True).stdout


def base64url(data: bytes) -> str:
    return urlsafe_b64encode(data).decode().rstrip("=")


class Keys:
    """One RSA key, which has a self-signed certificate for 127.0.0.1 and also signs access tokens."""

    def __init__(self, folder: Path) -> None:
        self.key = folder / "key.pem"
        self.certificate = folder / "certificate.pem"
        self.store = folder / "store.pem"
        self.key_set = folder / "jwks.json"
        names = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
        files = ["-keyout", self.key, "-out", self.certificate]
        openssl("req", "-x509", "-nodes", "-newkey", "rsa:2048", *names, *files)
        self.store.write_text(self.key.read_text() + self.certificate.read_text())
        modulus = openssl("rsa", "-in", self.key, "-noout", "-modulus").decode().partition("=")[2]
        public_key = {"kty": "RSA", "kid": "test", "n": base64url(bytes.fromhex(modulus)), "e": "AQAB"}
        self.key_set.write_text(json.dumps({"keys": [public_key]}))

    def signed_token(self, claims: dict[str, object]) -> str:
        parts = [{"alg": "RS256", "kid": "test"}, claims]
        text = ".".join(base64url(json.dumps(part).encode()) for part in parts)
        return f"{text}.{base64url(openssl('dgst', '-sha256', '-sign', self.key, stdin=text.encode()))}"

    def java_options(self) -> list[str]:
        return [f"-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls={self.key_set.as_uri()}"]

    def broker_properties(self) -> dict[str, object]:
        scram = "listener.name.sasl_ssl.scram-sha-512.sasl"
        oauth = "listener.name.sasl_ssl.oauthbearer.sasl"
        return {
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": self.store,
            "sasl.enabled.mechanisms": "SCRAM-SHA-512,OAUTHBEARER",
            f"{scram}.jaas.config": f"{SECURITY}.scram.ScramLoginModule required;",
            f"{oauth}.jaas.config": f"{SECURITY}.oauthbearer.OAuthBearerLoginModule required;",
            f"{oauth}.server.callback.handler.class": (
                f"{SECURITY}.oauthbearer.OAuthBearerValidatorCallbackHandler"
            ),
            "sasl.oauthbearer.jwks.endpoint.url": self.key_set.as_uri(),
            "sasl.oauthbearer.expected.audience": AUDIENCE,
            # The broker ends a session when its token expires, so a client must bring a new one.
            "connections.max.reauth.ms": 3_600_000,
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": "User:ANONYMOUS",
        }
