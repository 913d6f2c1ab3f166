"""Withdrawals, exports from Kafka, and replays."""

import json

from harness.checker import current_weights
from harness.crawl import raw
from harness.deployment import LENIENT, Deployment


def withdrawn(deployment):
    """The input ids of the pairs whose current weight is a withdrawal."""
    scored = deployment.values("scored")
    current = current_weights(scored, deployment.read("weights"))
    return {pair["doc"] for pair in scored if current[pair["id"]].get("withdrawn")}


def refused(deployment):
    return {pair["doc"] for pair in deployment.values("rejected") if "withdrawn" in pair["reasons"]}


def exported(deployment):
    """The input ids of the pairs that an export has."""
    pair_ids = ids(deployment.export())
    return {pair["doc"] for pair in deployment.values("scored") if pair["id"] in pair_ids}


def ids(records):
    return {record["id"] for record in records}


def test_a_site_is_withdrawn_with_its_retired_pairs_and_stays_banned(deployment, crawl):
    deployment.settings["graph.max_pairs"] = 10
    urls = [{"src_url": "https://Shop.Example.org/a"}, {"tgt_url": "http://example.org:8080/"}]
    site = [crawl.pair(language, **url) for language in ["de", "fr"] for url in urls * 5]
    others = [crawl.pair(src_url="https://notexample.org/example.org") for _ in range(7)]
    daemon = deployment.run().ready()
    deployment.produce(raw(*site, *others))
    deployment.drain()
    assert "would withdraw 20 " in deployment.call("withdraw", "--site", "EXAMPLE.org", "--dry-run")[0]
    assert not withdrawn(deployment)

    assert "withdrew 20 " in deployment.call("withdraw", "--site", "example.org")[0]
    assert withdrawn(deployment) == ids(site)
    assert exported(deployment) == ids(others)
    assert daemon.metric("graph_pairs") == len(others)

    daemon.stop()
    deployment.run()
    elsewhere = site[0] | {"id": "elsewhere", "src_url": "https://mirror.example/"}
    deployment.produce(raw(crawl.pair(id="new", **urls[0]), elsewhere))
    deployment.drain()
    assert refused(deployment) == {"new", "elsewhere"}


def test_a_withdrawal_holds_while_the_weigh_role_is_down_and_covers_its_backlog(deployment, crawl):
    deployment.settings["graph.max_pairs"] = 2
    published, waiting = ([crawl.pair(src_url="https://example.org/") for _ in range(5)] for _ in range(2))
    deployment.run("--role", "score").ready()
    weighing = deployment.run("--role", "weigh").ready()
    deployment.produce(raw(*published, crawl.pair(id="other")))
    deployment.drain()
    weighing.stop()
    deployment.produce(raw(*waiting))
    deployment.drain("score")
    assert "no weigh role" in deployment.call("withdraw", "--site", "example.org")[1]
    assert exported(deployment) == {"other"}

    # The backlog is published, and mostly retires, before the ban is reached.
    deployment.run("--role", "weigh")
    deployment.drain()
    assert withdrawn(deployment) == ids(published + waiting)


def test_a_replay_into_a_new_prefix_carries_the_withdrawals_over(deployment, crawl, tmp_path):
    daemon = deployment.run().ready()
    deployment.produce(
        raw(
            crawl.pair(id="site", src_url="https://example.org/"), crawl.pair(id="one"), crawl.pair(id="rest")
        )
    )
    deployment.drain()
    (one,) = [pair["id"] for pair in deployment.values("scored") if pair["doc"] == "one"]
    assert "withdrew 1 published pair;" in deployment.call("withdraw", "--id", one)[0]
    assert withdrawn(deployment) == {"one"}
    daemon.stop()
    deployment.call("withdraw", "--site", "example.org")

    with Deployment(
        deployment.address, tmp_path, LENIENT | {"topics.raw": deployment.topic("raw")}
    ) as replay:
        assert "1 site and 2 pairs" in replay.call("withdraw", "--as-in", deployment.prefix)[0]
        replay.run()
        replay.drain()
        assert refused(replay) == {"site", "one"}
        assert [pair["doc"] for pair in replay.values("scored")] == ["rest"]


def test_an_export_says_when_input_is_still_waiting(used_deployment, crawl, tmp_path):
    def is_behind(name):
        _, stderr = used_deployment.call(
            "export", "--brokers", used_deployment.address, "--to", "tsv", "--out", tmp_path / name
        )
        return "still waiting" in stderr

    assert not is_behind("through")
    used_deployment.produce(raw(crawl.pair()))
    assert is_behind("unscored")
    daemon = used_deployment.run("--role", "score")
    used_deployment.drain("score")
    daemon.stop()
    assert is_behind("unweighed")


def test_lifted_pairs_are_kept_when_they_come_again_and_exported_once(deployment, crawl):
    deployment.settings["graph.max_pairs"] = 3
    site = [crawl.pair(src_url="https://xn--bcher-kva.example/") for _ in range(6)]
    shared = crawl.pair(id="shared", src_url="https://bücher.example/", tgt_url="https://other.example/")
    named = crawl.pair(id="named", src_url="https://bücher.example/")
    deployment.run().ready()
    deployment.produce(raw(*site, shared, named, crawl.pair(id="bystander")))
    deployment.drain()
    (named_id,) = [pair["id"] for pair in deployment.values("scored") if pair["doc"] == "named"]
    sites = b"# takedowns\nother.example\nmistyped.example\n"
    arguments = ["--site", "bücher.example", "--sites-from", "-", "--id", named_id]
    stdout, stderr = deployment.call("withdraw", *arguments, stdin=sites)
    assert "withdrew 8 " in stdout and "no published pair matches mistyped.example." in stderr
    assert deployment.call("withdraw", "--list")[0].splitlines() == [
        "site\tmistyped.example\t0 pairs",
        "site\tother.example\t0 pairs",
        "site\tbücher.example\t7 pairs",
        f"pair\t{named_id}",
    ]

    stdout, stderr = deployment.call("withdraw", "--lift", "--site", "xn--bcher-kva.example,a.other.example")
    assert "1 site and 6 pairs" in stdout
    assert "no ban matches a.other.example" in stderr and "(by other.example)" in stderr
    assert exported(deployment) == {"bystander"}
    mirrored = shared | {"src_url": "https://mirror.example/", "tgt_url": None}
    deployment.produce(raw(*site, *site, mirrored, named))
    deployment.drain()
    assert refused(deployment) == {"shared", "named"}
    assert len(deployment.export()) == 1 + 6

    deployment.call("withdraw", "--lift", "--id", named_id, "--site", "other.example", "mistyped.example")
    assert deployment.call("withdraw", "--list") == ("", "nothing is banned\n")
    deployment.produce(raw(mirrored, named))
    deployment.drain()
    assert len(deployment.export()) == 1 + 8
    deployment.call("withdraw", "--site", "bücher.example")
    assert exported(deployment) == {"bystander"}


def test_a_public_suffix_is_withdrawn_only_with_its_flag(used_deployment):
    for suffix in "co.uk", "de", "*.com":
        _, stderr = used_deployment.call("withdraw", "--site", "example.org", "--site", suffix, status=2)
        assert "--allow-public-suffix" in stderr
    assert not used_deployment.call("withdraw", "--list")[0]
    assert (
        "would withdraw"
        in used_deployment.call("withdraw", "--site", "co.uk", "--allow-public-suffix", "--dry-run")[0]
    )


def test_tombstones_erase_pairs_from_an_export_and_bring_none_back(deployment, crawl):
    deployment.run().ready()
    names = ["erased", "erased elsewhere", "no weight", "withdrawn", "untouched"]
    deployment.produce(raw(*(crawl.pair(id=name) for name in names)))
    deployment.drain()
    records = {json.loads(record.value)["doc"]: record for record in deployment.read("scored")}
    deployment.call("withdraw", "--id", records["withdrawn"].key.decode())
    for topic, name, shift in [
        ("scored", "erased", 0),
        ("weights", "erased", 0),
        ("scored", "erased elsewhere", 1),
        ("weights", "no weight", 0),
        ("weights", "withdrawn", 0),
    ]:
        partition = (records[name].partition + shift) % 2
        deployment.producer.send(deployment.topic(topic), None, records[name].key, partition=partition).get(
            60
        )
    found = ids(deployment.export())
    assert found == {records[name].key.decode() for name in ["no weight", "untouched"]}
