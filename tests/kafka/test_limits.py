"""No record, batch, language code or HTTP client holds up the rest."""

import json
import resource
import socket
from contextlib import ExitStack, closing

from harness.crawl import encoded, raw
from harness.daemon import Daemon
from kafka import KafkaProducer


def produce_batch(deployment, partition, values, codec):
    """Writes the values as one compressed batch."""
    sizes = {"batch_size": sum(map(len, values)) * 2 + 4096, "max_request_size": 1 << 30}
    options = {"compression_type": codec, "linger_ms": 60_000, "delivery_timeout_ms": 300_000}
    with closing(KafkaProducer(bootstrap_servers=deployment.address, **sizes, **options)) as producer:
        sent = [producer.send(deployment.topic("raw"), value, partition=partition) for value in values]
        producer.flush()
        for future in sent:
            future.get(120)


def headers(letter):
    return {name.removeprefix("bitextd."): value.decode() for name, value in letter.headers}


def test_a_batch_that_inflates_too_far_is_passed_once_and_costs_no_other_record(deployment, crawl):
    deployment.settings |= {"kafka.receive.message.max.bytes": 2_000_000, "kafka.fetch.max.bytes": 1_000_000}
    deployment.settings["kafka.session.timeout.ms"] = 6000
    deployment.create("raw", 2)
    good = []
    # Both partitions have such a batch at offset 2. One is followed by a second, and one comes last.
    for partition, batches in enumerate([["good", 7, 1, "good", 2], ["good", 40, "good"]]):
        for batch in batches:
            if isinstance(batch, int):
                values = [b" " * (3_000_000 // batch)] * batch
            else:
                good += [crawl.pair(), crawl.pair()]
                values = [encoded(record) for record in good[-2:]]
            produce_batch(deployment, partition, values, "zstd")
    doomed = deployment.run(BITEXTD_FAILPOINTS="score.flushed:2:KILL")
    doomed.process.wait(120)
    deployment.run()
    deployment.drain()

    letters = [headers(letter) for letter in deployment.read("dead")]
    passed = sorted((letter["origin"].split("/", 1)[1], letter["last_offset"]) for letter in letters)
    assert passed == [("0/12", "13"), ("0/2", "8"), ("0/9", "9"), ("1/2", "41")]
    assert any("offsets 2 to 41" in letter["error"] for letter in letters)
    pairs = deployment.values("scored") + deployment.values("rejected")
    assert sorted(pair["doc"] for pair in pairs) == sorted(record["id"] for record in good)


def test_a_huge_record_is_not_copied_out_of_the_client(deployment, crawl):
    megabytes = 100
    daemon = deployment.run().ready()
    deployment.produce(raw(crawl.pair()))
    deployment.drain()
    before = daemon.megabytes()
    produce_batch(deployment, 0, [b"x" * (megabytes << 20)], "lz4")
    deployment.produce(raw(crawl.pair(id="next")))
    deployment.drain()
    assert daemon.megabytes() - before < 1.5 * megabytes
    (letter,) = deployment.read("dead")
    assert f"{megabytes << 20} bytes" in headers(letter)["error"] and headers(letter)["truncated"] == "true"
    assert "next" in {pair["doc"] for pair in deployment.values("scored")}


def test_junk_language_codes_lock_no_real_pair_out(deployment, crawl):
    deployment.settings |= {"limits.language_pairs": 1, "daemon.threads": 1, "learn.enabled": "false"}
    # With nothing learnt, the invented language has no word in its favour.
    deployment.settings["filter.min_score"] = 0
    daemon = deployment.run().ready()
    junk = [crawl.pair("eu", src_lang=code, id=code) for code in ["aaa", "aab"]]
    deployment.produce(raw(*junk, crawl.pair("fr", id="dropped", tgt=""), crawl.pair(id="real")))
    deployment.drain()
    assert {pair["doc"] for pair in deployment.values("scored")} == {"aaa", "real"}
    daemon.stop()

    daemon = deployment.run(settings={"limits.allowed_pairs": "de-en,en-fr"}).ready()
    assert 'bitextd_pairs_total{lang_pair="de-en",verdict="keep"} 0' in daemon.get("/metrics")[1]
    deployment.produce(raw(crawl.pair("eu", src_lang="aaa", id="unlisted"), crawl.pair("fr", id="listed")))
    deployment.drain()
    assert {pair["doc"] for pair in deployment.values("scored")} == {"aaa", "real", "listed"}
    assert {json.loads(letter.value)["id"] for letter in deployment.read("dead")} == {"aab", "unlisted"}


def test_idle_connections_and_a_low_file_limit_stop_neither_health_nor_pipeline(deployment, crawl, tmp_path):
    deployment.settings["topics.partitions"] = 8
    limited = ["sh", "-c", 'ulimit -Sn 100 && ulimit -Hn 480 && exec "$@"', "sh"]
    daemon = Daemon([*limited, *deployment.command("run")], tmp_path / "limited.log", {})
    deployment.daemons.append(daemon)
    daemon.ready().says("may open only 480 files")
    port = int(daemon.log.split("http://127.0.0.1:")[1].split("/")[0])
    _, hard_limit = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard_limit, hard_limit))
    with ExitStack() as idle:
        for _ in range(1000):
            idle.enter_context(socket.create_connection(("127.0.0.1", port)))
        assert daemon.get("/healthz")[0] == 200
        deployment.produce(raw(crawl.pair()))
        deployment.drain()
    assert len(deployment.read("scored")) == 1 and "Too many open files" not in daemon.log
