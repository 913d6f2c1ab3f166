"""The counts of sites, templates and rivals, across a kill."""

from harness.checker import check
from harness.crawl import raw

TOWNS = ["Berlin", "Paris", "London", "Madrid", "Oslo", "Dublin", "Hamburg", "Bremen"]


def test_caps_and_sites_go_on_after_a_kill_and_an_export_agrees_with_clean(deployment, crawl):
    deployment.settings |= {
        "kafka.group.instance.id": "a",
        "dedupe.max_per_template": "5",
        "dedupe.max_per_sentence": "2",
    }
    urls = {"src_url": "https://de.flights.example/"}
    flights = [
        crawl.pair(
            src=f"Günstige Flüge von {town} nach Riga", tgt=f"Cheap flights from {town} to Riga", **urls
        )
        for town in TOWNS
    ]
    rivals = [
        crawl.pair(src="Das Haus ist sehr groß.", tgt=f"The house is very {size}.", **urls)
        for size in ["big", "large", "spacious"]
    ]
    french = [crawl.pair("fr", **urls) for _ in range(3)]
    daemon = deployment.run().ready()
    deployment.produce(raw(*flights[:3], *rivals[:2], *french))
    deployment.drain()
    daemon.stop()
    killed = deployment.run(BITEXTD_FAILPOINTS="weigh.flushed:1:KILL")
    deployment.produce(raw(*flights[3:], rivals[2]))
    killed.process.wait(120)
    deployment.run()
    check(deployment)
    reasons = sorted(pair["reasons"] for pair in deployment.values("rejected"))
    assert reasons == [["rival"]] + 3 * [["template"]]
    assert any(pair["machine"] != pair["machine_alone"] for pair in deployment.values("scored"))


def test_a_restart_with_the_quality_prior_gives_the_live_pairs_the_weights_of_clean(deployment, crawl):
    pairs = [crawl.pair(src_url=f"https://site{number % 3}.example/") for number in range(40)]
    daemon = deployment.run().ready()
    deployment.produce(raw(*pairs[:25]))
    deployment.drain()
    daemon.stop()
    deployment.settings["graph.prior"] = "quality"
    deployment.run().ready()
    deployment.produce(raw(*pairs[25:]))
    check(deployment)
