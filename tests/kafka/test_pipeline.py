"""The daemon when nothing goes wrong but its input."""

import gzip
import json

from harness.checker import check
from harness.crawl import encoded, raw
from harness.deployment import Deployment
from harness.system import reserve_port, wait_for
from kafka import KafkaProducer


def letters(deployment):
    """The headers of each dead letter, and its value, by the offset that it came from."""
    found = {}
    for letter in deployment.read("dead"):
        headers = {name.removeprefix("bitextd."): value.decode() for name, value in letter.headers}
        found[int(headers["origin"].rsplit("/")[-1])] = headers | {"value": letter.value}
    return found


def test_the_real_crawl_gets_the_pairs_verdicts_and_weights_of_clean(brokers, real_crawl, tmp_path, request):
    if not request.config.getoption("--whole-crawl"):
        part = tmp_path / "part.jsonl"
        firsts = [gzip.decompress(file.read_bytes()).partition(b"\n")[0] for file in real_crawl]
        part.write_bytes(b"\n".join(page for page in firsts if len(page) < 40_000))
        real_crawl = [part]
    with Deployment(brokers.address(), tmp_path) as deployment:
        deployment.call("send", *real_crawl)
        deployment.run()
        figures = check(deployment, seconds=1200 if len(real_crawl) > 1 else 120)
    print(figures)
    assert figures["kept"] > 50 and figures["invalid"] == 0


def test_weights_settle_over_restarts_and_a_compacted_journal(deployment, crawl):
    eager = {"cleanup.policy": "compact", "segment.ms": "200", "min.cleanable.dirty.ratio": "0.01"}
    deployment.create("journal", 2, eager)
    deployment.settings["output.explain"] = "true"
    for _ in range(2):
        daemon = deployment.run().ready()
        deployment.produce(crawl.take(150))
        figures = check(deployment)
        daemon.stop()

    def compacted():
        return [entry.offset for entry in deployment.read("journal") if entry.partition == 0][:2] != [0, 1]

    wait_for("the journal to be compacted", compacted)
    daemon = deployment.run().ready()
    deployment.produce(crawl.take(50))
    check(deployment)
    assert figures["revisions"] > 0
    wait_for("no lag", lambda: daemon.metric("consumer_lag") == 0)


def test_a_pair_has_its_similarity_to_each_domain(deployment, crawl, tmp_path):
    pairs = [crawl.pair() for _ in range(40)]
    (tmp_path / "own.en.txt").write_text("".join(f"{pair['tgt']}\n" for pair in pairs))
    (tmp_path / "law.en.txt").write_text("The court dismissed the appeal against the judgment.\n" * 5)
    deployment.settings["domain.texts"] = f"{tmp_path / 'own.en.txt'},{tmp_path / 'law.en.txt'}"
    deployment.run().ready()
    deployment.produce(raw(*pairs))
    check(deployment)
    domains = [json.loads(record.value)["domains"] for record in deployment.read("scored")]
    assert len(domains) > 20 and all(one["own"] > one["law"] for one in domains)


def test_each_bad_record_goes_to_dead_and_the_next_one_is_processed(deployment, crawl):
    deployment.settings |= {"limits.record_bytes": 4 << 20, "limits.language_pairs": 1, "daemon.threads": 1}
    sentences = crawl.pair() | {"src": None, "tgt": None, "src_doc": ["Ja."] * 200_000, "tgt_doc": ["Yes."]}
    words = sentences | {"src_doc": "a " * 2_050_000, "tgt_doc": "b"}
    cases = [
        (b"", "not_json"),
        (b"\xff\xfe{", "not_json"),
        (b'{"src":"a"}', "bad_field"),
        (encoded(crawl.pair(src_lang="xx")), "unknown_language"),
        (b'{"meta":' + b"[" * 1_000_000, "over_limit"),
        (encoded(crawl.pair(meta="m" * (4 << 20))), "over_limit"),
        (encoded(sentences), "over_limit"),
        (encoded(words), "over_limit"),
        (encoded(crawl.document(400, meta="m" * (1 << 20))), "over_limit"),
        (encoded(crawl.pair("fr")), "over_limit"),
        (encoded(crawl.pair()), "internal_error"),
    ]
    daemon = deployment.run(BITEXTD_FAILPOINTS=f"score.panic:{len(cases) + 1}").ready()
    deployment.produce(raw(crawl.pair(id="first")) + [(0, value) for value, _ in cases])
    deployment.drain("score")
    assert daemon.metric("consecutive_invalid_records") == len(cases)
    deployment.produce(raw(crawl.pair(id="last")))
    deployment.drain()

    dead = letters(deployment)
    assert [(dead[offset]["value"], dead[offset]["reason"]) for offset in sorted(dead)] == cases
    assert all(letter["error"] and letter["truncated"] == "false" for letter in dead.values())
    assert {pair["doc"] for pair in deployment.values("scored")} == {"first", "last"}
    assert daemon.metric("records_total", outcome="invalid") == len(cases)
    assert daemon.megabytes() < 700

    # The language pairs that were admitted are still the ones after a restart.
    daemon.stop()
    deployment.run()
    deployment.produce(raw(crawl.pair("fr")))
    deployment.drain()
    assert "limits.language_pairs" in letters(deployment)[len(cases) + 2]["error"]


def test_an_output_too_large_for_its_topic_costs_that_record_alone(deployment, crawl):
    for name in "scored", "dead", "candidates":
        deployment.create(name, 2, {"max.message.bytes": "5000", "retention.ms": "-1"})
    deployment.run().ready()
    large = crawl.pair(meta="m" * 6000)
    deployment.produce(raw(crawl.document(150), large, crawl.pair(id="next")))
    deployment.drain()
    (letter,) = letters(deployment).values()
    assert (letter["reason"], letter["truncated"]) == ("over_limit", "true")
    assert "max.message.bytes" in letter["error"] and encoded(large).startswith(letter["value"])
    pairs = deployment.values("scored") + deployment.values("rejected")
    assert sum(len(pair["src_sents"]) for pair in pairs) == 151


def test_aborted_input_is_not_processed_and_its_markers_are_no_lag(deployment, crawl):
    daemon = deployment.run().ready()
    producer = KafkaProducer(bootstrap_servers=deployment.address, transactional_id=deployment.prefix)
    producer.init_transactions()
    for end in producer.commit_transaction, producer.abort_transaction:
        producer.begin_transaction()
        producer.send(deployment.topic("raw"), encoded(crawl.pair())).get(60)
        end()
    producer.close()
    assert check(deployment)["kept"] == 1
    assert daemon.metric("consumer_lag", role="score") == 0


def test_send_fills_in_ids_and_takes_large_and_invalid_records(deployment, crawl, tmp_path):
    pair = crawl.pair()
    large = crawl.pair(id="large", meta=crawl.random.randbytes(3 << 20).hex())
    table = tmp_path / "pairs.tsv"
    lines = tmp_path / "pages.jsonl"
    table.write_text(f"{pair['src']}\t{pair['tgt']}\n")
    lines.write_bytes(encoded(large) + b'\n{"src":1,"tgt":"a"}\n')
    _, stderr = deployment.call("send", table, lines, "--src-lang", "de", "--tgt-lang", "en")
    assert "sent 3 records" in stderr and "pages.jsonl:2" in stderr
    deployment.run()
    deployment.drain()
    metas = {pair["doc"].split("/")[-1]: pair.get("meta") for pair in deployment.values("scored")}
    assert metas == {"pairs.tsv:1": None, "large": large["meta"]}
    (letter,) = letters(deployment).values()
    assert letter["reason"] == "bad_field" and "pages.jsonl:2" in letter["error"]


def test_send_names_the_record_that_the_topic_refuses_and_sends_the_rest(deployment, crawl):
    deployment.create("raw", 1, {"max.message.bytes": "10000"})
    records = [crawl.pair(), crawl.pair(id="large", meta=crawl.random.randbytes(20_000).hex()), crawl.pair()]
    _, stderr = deployment.call("send", stdin=b"\n".join(map(encoded, records)), status=1)
    assert "not sent: large" in stderr
    assert [json.loads(record.value)["id"] for record in deployment.read("raw")] == ["r1", "r3"]


def test_a_broker_that_cannot_be_reached_is_named_and_tried_again(deployment):
    address = f"127.0.0.1:{reserve_port()}"
    daemon = deployment.run("--brokers", address)
    wait_for("two attempts", lambda: daemon.log.count("cannot reach Kafka") >= 2)
    assert address in daemon.log
    assert (daemon.get("/healthz")[0], daemon.get("/readyz")[0]) == (200, 503)
    daemon.stop()
