"""TLS, SCRAM, and the ACLs that docs/kafka.md lists."""

from harness.brokers import Brokers
from harness.checker import check
from harness.crawl import encoded
from harness.deployment import LENIENT, Deployment
from harness.security import PASSWORD, USER
from kafka.admin import (
    ACL,
    ACLOperation,
    ACLPermissionType,
    ACLResourcePatternType,
    ResourcePattern,
    ResourceType,
)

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


def test_scram_over_tls_works_with_the_listed_acls_and_shows_no_secret(java, tmp_path, crawl, monkeypatch):
    with Brokers(tmp_path, secure=True) as brokers:
        settings = {
            "kafka.bootstrap.servers": brokers.address("SASL_SSL"),
            "kafka.security.protocol": "SASL_SSL",
            "kafka.ssl.ca.location": brokers.keys.certificate,
            "kafka.sasl.mechanism": "SCRAM-SHA-512",
            "kafka.sasl.username": USER,
            "topics.partitions": 1,
        }
        monkeypatch.setenv("BITEXTD__KAFKA__SASL__PASSWORD", PASSWORD)
        with Deployment(brokers.address(), tmp_path, LENIENT | settings) as deployment:
            deployment.run(BITEXTD__KAFKA__SASL__PASSWORD=f"{PASSWORD}-not").halts("refused the login")
            for kind in GRANTS:
                if kind != "GROUP":
                    deployment.run().halts("grant the ACLs")
                grant(deployment, kind)
            daemon = deployment.run(settings={"log.level": "debug", "kafka.debug": "security,conf"}).ready()
            deployment.call("send", stdin=b"\n".join(encoded(crawl.pair()) for _ in range(5)))
            assert check(deployment)["kept"] == 5
            deployment.call("withdraw", "--site", "example.org")

            pages = [daemon.get(route)[1] for route in ["/", "/metrics", "/readyz"]]
            assert "SCRAM" in daemon.log
            assert not any(PASSWORD in text for text in pages + [one.log for one in deployment.daemons])
