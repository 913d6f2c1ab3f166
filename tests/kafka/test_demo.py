"""The demo needs no broker, no file and no port."""

import re
import subprocess

from harness.crawl import encoded
from harness.daemon import Daemon
from harness.system import binary


def demo(folder, *arguments):
    return subprocess.run(
        [binary(), "demo", *arguments], cwd=folder, capture_output=True, text=True, timeout=300
    )


def test_the_sample_shows_kept_pairs_and_typical_faults_in_an_empty_folder(tmp_path):
    done = demo(tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    weights = [float(weight) for weight in re.findall(r"^keep +\S+ +(\S+)", done.stdout, re.MULTILINE)]
    assert len(weights) >= 8 and abs(sum(weights) / len(weights) - 1) < 0.07
    for reason in "unaligned", "untranslated", "duplicate", "number_mismatch", "wrong_language", "not_json":
        assert reason in done.stdout
    assert not list(tmp_path.iterdir())


def test_a_file_larger_than_the_embedded_broker_goes_through_whole(tmp_path, crawl):
    records = [crawl.pair(meta=crawl.random.randbytes(60_000).hex()) for _ in range(100)]
    (tmp_path / "large.jsonl").write_bytes(b"\n".join(map(encoded, records)))
    done = demo(tmp_path, "large.jsonl")
    kept, dropped = re.findall(r"(\d+) kept, (\d+) dropped, 0 invalid", done.stdout)[0]
    assert (done.returncode, int(kept) + int(dropped)) == (0, 100)


def test_serve_keeps_the_daemon_up_until_it_is_told_to_stop(tmp_path):
    daemon = Daemon([binary(), "demo", "--serve"], tmp_path / "log", {})
    try:
        assert daemon.ready().metric("pairs_total", verdict="keep") > 0
        daemon.stop()
    finally:
        daemon.kill()
