"""TLS, SCRAM, OAUTHBEARER, and the ACLs that docs/kafka.md lists."""

import time

import pytest
from harness.brokers import Brokers
from harness.checker import check
from harness.crawl import encoded
from harness.deployment import LENIENT, Deployment
from harness.security import PASSWORD, USER
from harness.system import wait_for
from harness.token_server import SCOPE, TokenServer
from kafka.admin import (
    ACL,
    ACLOperation,
    ACLPermissionType,
    ACLResourcePatternType,
    ResourcePattern,
    ResourceType,
)

DEBUGGING = {"log.level": "debug", "kafka.debug": "security,conf"}
GRANTS = {
    "TOPIC": ["CREATE", "DESCRIBE_CONFIGS", "READ", "WRITE"],
    "GROUP": ["READ"],
    "TRANSACTIONAL_ID": ["WRITE"],
}


def grant(deployment, kind):
    pattern = ResourcePattern(ResourceType[kind], f"{deployment.prefix}.", ACLResourcePatternType.PREFIXED)
    rules = [
        ACL(f"User:{USER}", "*", ACLOperation[name], ACLPermissionType.ALLOW, pattern)
        for name in GRANTS[kind]
    ]
    assert not deployment.admin.create_acls(rules)["failed"]


@pytest.fixture(scope="module")
def secure_brokers(java, tmp_path_factory):
    with Brokers(tmp_path_factory.mktemp("secure"), secure=True) as brokers:
        yield brokers


@pytest.fixture
def deployment(secure_brokers, tmp_path, monkeypatch):
    """Its daemons use the secure listener, and are told nothing yet of CAs or of a login."""
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    for name in ["SSL_CERT_FILE", "SSL_CERT_DIR", "no_proxy"]:
        monkeypatch.delenv(name, raising=False)
    settings = {
        "kafka.bootstrap.servers": secure_brokers.address("SASL_SSL"),
        "kafka.security.protocol": "SASL_SSL",
        "topics.partitions": 1,
    }
    with Deployment(secure_brokers.address(), tmp_path, LENIENT | settings) as deployment:
        yield deployment


def send_pairs(deployment, crawl, count):
    deployment.call("send", stdin=b"\n".join(encoded(crawl.pair()) for _ in range(count)))


def assert_never_shown(secrets, deployment):
    pages = [deployment.daemons[-1].get(route)[1] for route in ["/", "/metrics", "/readyz"]]
    texts = [*pages, *(daemon.log for daemon in deployment.daemons), *deployment.call("config")]
    assert not any(secret in text for secret in secrets for text in texts)


def test_scram_over_tls_works_with_the_listed_acls_and_shows_no_secret(
    secure_brokers, deployment, crawl, monkeypatch
):
    deployment.settings |= {"kafka.sasl.mechanism": "SCRAM-SHA-512", "kafka.sasl.username": USER}
    monkeypatch.setenv("BITEXTD__KAFKA__SASL__PASSWORD", PASSWORD)

    # With no CA given it finds the system's, and those do not vouch for this broker.
    distrustful = deployment.run(settings=DEBUGGING)
    distrustful.says("Setting default CA certificate location")
    distrustful.says("certificate verify failed")
    distrustful.kill()

    deployment.settings["kafka.ssl.ca.location"] = secure_brokers.keys.certificate
    deployment.run(BITEXTD__KAFKA__SASL__PASSWORD=f"{PASSWORD}-not").halts("refused the login")
    for kind in GRANTS:
        if kind != "GROUP":
            deployment.run().halts("grant the ACLs")
        grant(deployment, kind)
    daemon = deployment.run(settings=DEBUGGING).ready()
    send_pairs(deployment, crawl, 5)
    assert check(deployment)["kept"] == 5
    deployment.call("withdraw", "--site", "example.org")
    assert "SCRAM" in daemon.log
    assert_never_shown([PASSWORD], deployment)


def test_a_replay_warns_of_an_old_journal_that_its_user_may_not_see(secure_brokers, deployment, monkeypatch):
    deployment.settings |= {"kafka.sasl.mechanism": "SCRAM-SHA-512", "kafka.sasl.username": USER}
    deployment.settings["kafka.ssl.ca.location"] = secure_brokers.keys.certificate
    monkeypatch.setenv("BITEXTD__KAFKA__SASL__PASSWORD", PASSWORD)
    for kind in GRANTS:
        grant(deployment, kind)
    old_prefix = f"old-{deployment.prefix}"
    old_input = ResourcePattern(ResourceType.TOPIC, f"{old_prefix}.raw", ACLResourcePatternType.LITERAL)
    rule = ACL(f"User:{USER}", "*", ACLOperation.ALL, ACLPermissionType.ALLOW, old_input)
    assert not deployment.admin.create_acls([rule])["failed"]
    replay = deployment.run(settings={"topics.raw": f"{old_prefix}.raw"}).ready()
    replay.says(f"the prefix {old_prefix} has read {old_prefix}.raw too, and may have bans")


def test_a_login_by_oidc_outlasts_its_first_token_and_shows_no_secret(
    secure_brokers, deployment, crawl, monkeypatch
):
    secret = "BITEXTD__KAFKA__SASL__OAUTHBEARER__CLIENT__SECRET"
    monkeypatch.setenv(secret, PASSWORD)
    certificate = str(secure_brokers.keys.certificate)
    for kind in GRANTS:
        grant(deployment, kind)
    with TokenServer(secure_brokers.keys, token_seconds=8) as server:
        deployment.settings |= {
            "kafka.sasl.mechanism": "OAUTHBEARER",
            "kafka.sasl.oauthbearer.method": "oidc",
            "kafka.sasl.oauthbearer.token.endpoint.url": server.url,
            "kafka.sasl.oauthbearer.client.id": USER,
            "kafka.sasl.oauthbearer.scope": SCOPE,
            "kafka.sasl.oauthbearer.extensions": "logicalCluster=one,identityPoolId=two",
        }
        distrustful = deployment.run()
        distrustful.says("certificate verify failed")
        assert distrustful.alive and not server.issued
        distrustful.kill()

        own_authority = {"kafka.ssl.ca.location": certificate, "kafka.https.ca.location": certificate}
        deployment.run(settings=own_authority, **{secret: f"{PASSWORD}-not"}).halts("401 (invalid_client)")

        # From here on the certificate stands in for the system's. A server that is away is waited for.
        monkeypatch.setenv("SSL_CERT_FILE", certificate)
        server.is_available = False
        daemon = deployment.run(settings=DEBUGGING)
        daemon.says("HTTP status 503")
        server.is_available = True
        daemon.ready()
        last_expiry = server.issued[-1][1]
        wait_for("the daemon's token to expire", lambda: time.time() > last_expiry)
        send_pairs(deployment, crawl, 5)
        assert check(deployment)["kept"] == 5
        assert_never_shown([PASSWORD, *(token for token, _ in server.issued)], deployment)
