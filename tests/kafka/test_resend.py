"""`resend`, the report that chooses its threshold, and a `send` that is interrupted."""

import json
import re
import signal
import subprocess

from harness.crawl import encoded, raw
from harness.system import wait_for


def tiles(deployment):
    """The figures at the head of the report."""
    page, _ = deployment.call("report", "--brokers", deployment.address)
    text = " ".join(re.sub("<[^>]*>", " ", page.split("<main>")[1]).split())
    return [int(re.search(rf"{name} (\d+)", text)[1]) for name in ["Kept", "Dropped", "Invalid records"]]


def test_what_was_dropped_or_refused_is_judged_again_and_exported_once(deployment, crawl):
    deployment.settings["dedupe.enabled"] = "false"
    daemon = deployment.run(settings={"filter.min_score": 1, "limits.sentences": 5}).ready()
    doubtful = {"tgt": "The &lt;b&gt; tag makes the word bold.", "src_url": "https://a.example/"}
    repeated = crawl.pair(src="Das &lt;b&gt; Tag macht das Wort fett.", meta={"n": 1}, **doubtful)
    records = [crawl.document(4), repeated, repeated | {"id": "again"}, crawl.pair("fr"), crawl.document(6)]
    deployment.produce(raw(*records, crawl.pair(tgt="")) + [(0, b"{")])
    deployment.drain()
    dropped = {pair["id"] for pair in deployment.values("rejected") if pair["reasons"] == ["low_score"]}
    assert len(dropped) == 6 and tiles(deployment) == [0, 8, 2]

    def resend(*arguments):
        return deployment.call("resend", "--reason", *arguments)[0]

    assert "would send 1 pair " in resend("low_score", "--lang-pair", "en-fr", "--dry-run")
    assert "sent 0 pairs" in resend("low_score", "--provisional")
    assert len(deployment.read("raw")) == 7
    daemon.stop()
    # The second call comes before the daemon has judged the first one's records.
    for _ in range(2):
        assert "sent 6 pairs and 1 dead record " in resend("low_score,over_limit,not_json")
    deployment.run()
    deployment.drain()
    assert "sent 0 pairs" in resend("low_score")

    ids = sorted(pair["id"] for pair in deployment.export())
    assert len(ids) == len(set(ids)) == 12 and dropped < set(ids)
    kept = next(pair for pair in deployment.values("scored") if pair["doc"] == repeated["id"])
    assert (kept["meta"], kept["src_url"], "<b>" in kept["tgt"]) == ({"n": 1}, repeated["src_url"], True)
    # The empty pair and the second copy of the repeated one are all that is still dropped.
    assert tiles(deployment)[:2] == [12, 2]

    # Text that an operator has erased is neither sent again nor quoted.
    deployment.producer.send(deployment.topic("scored"), key=kept["id"].encode()).get(60)
    assert "left out 2 pairs: erased" in resend("low_score")
    assert tiles(deployment)[:2] == [11, 1]


def test_a_reason_that_cannot_be_resent_is_a_wrong_call(deployment):
    for arguments, hint in [
        (["unaligned"], "replay"),
        (["low"], "low_score"),
        (["over_limit", "--provisional"], "no model"),
    ]:
        assert hint in deployment.call("resend", "--reason", *arguments, status=2)[1]
    assert "topics.prefix" in deployment.call("resend", "--reason", "low_score", status=1)[1]
    assert deployment.topic("raw") not in deployment.admin.list_topics()


def test_an_interrupted_send_says_how_much_it_sent(deployment, crawl):
    deployment.create("raw")
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(deployment.command("send"), **pipes) as send:
        # The pipe stays open, so the command is waiting for more when the signal comes.
        send.stdin.write(b"".join(encoded(crawl.pair(meta="m" * 1000)) + b"\n" for _ in range(2000)))
        send.stdin.flush()
        wait_for("some records", lambda: sum(deployment.ends("raw").values()))
        send.send_signal(signal.SIGINT)
        assert send.wait(120) == 1
        stderr = send.stderr.read().decode()
    sent = len(deployment.read("raw"))
    assert f"after sending {sent} records to {deployment.topic('raw')}, up to r{sent}: interrupted" in stderr


def test_an_export_refuses_a_threshold_that_asks_for_dropped_pairs(deployment, crawl, tmp_path):
    deployment.run(settings={"filter.min_score": 0.3}).ready()
    german = "Mein Hund schläft gern unter dem alten Apfelbaum."
    misaligned = crawl.pair(src=german, tgt="Shareholders rejected the proposed merger yesterday.")
    deployment.produce(raw(crawl.pair(), misaligned))
    deployment.drain()
    export = ["export", "--brokers", deployment.address, "--to", "tsv", "--out", tmp_path / "set"]
    assert "asks for 1 pair " in deployment.call(*export, "--min-score", 0, status=2)[1]
    deployment.call(*export, "--min-score", 0.3)
    assert json.loads((tmp_path / "set/manifest.json").read_text())["settings"]["filter"]["min_score"] == 0.3
