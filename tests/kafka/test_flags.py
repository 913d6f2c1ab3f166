"""Flags and block lists, from `raw` to an export."""

from harness.crawl import raw


def test_flags_reach_scored_and_an_export_and_a_blocked_site_is_rejected(deployment, crawl, tmp_path):
    (tmp_path / "sites").write_text("spam.example\n")
    deployment.run(settings={"filter.blocked_sites": str(tmp_path / "sites")}).ready()
    flagged = crawl.pair(src="Schreiben Sie an jo@example.org.", tgt="Write to jo@example.org.")
    plain = crawl.pair(src="Der Hund schläft im Garten.", tgt="The dog is sleeping in the garden.")
    deployment.produce(raw(flagged, plain, crawl.pair(src_url="https://www.spam.example/")))
    deployment.drain()
    flags = {pair["src"]: pair.get("flags") for pair in deployment.values("scored")}
    assert flags == {flagged["src"]: ["personal_data"], plain["src"]: None}
    assert [pair["reasons"] for pair in deployment.values("rejected")] == [["blocked"]]

    exported = deployment.export("--without", "personal_data")
    assert [pair["translation"]["de"] for pair in exported] == [plain["src"]]
