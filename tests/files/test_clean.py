"""`bitextd clean`: its lines, its exit status and its files."""

import gzip
import json
import os
import pty
import subprocess
from pathlib import Path

import pytest


def test_every_row_gives_one_line_in_order_and_the_weights_have_mean_one(bitextd, corpus):
    done = bitextd(f"clean {corpus}")
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert [line["doc"] for line in lines] == [f"pairs.tsv:{n}" for n in range(1, 7)]
    assert [line["verdict"] for line in lines] == ["keep"] * 3 + ["drop", "drop", "invalid"]
    assert (lines[3]["reasons"], lines[3]["weight"], lines[3]["score"]) == (
        ["duplicate"],
        None,
        lines[0]["score"],
    )
    assert sum(line["weight"] for line in lines[:3]) == pytest.approx(3, abs=1e-3)
    assert "6 records read, 1 invalid\n  pairs.tsv:6: bad_field: the row has 1 column" in done.stderr
    assert "zh-en: 5 pairs, 3 kept (60.0%), 2 dropped" in done.stderr


def test_text_that_looks_like_the_weight_field_stays_as_it_is(bitextd):
    record = {
        "id": ',"weight":null',
        "src": "这家商店星期天不开门。",
        "tgt": "This shop is not open on Sundays.",
        "meta": {"a": 1, "weight": None},
    }
    [line] = bitextd.lines("clean --src-lang zh --tgt-lang en --explain", input=json.dumps(record))
    assert (line["doc"], line["meta"], line["weight"]) == (record["id"], record["meta"], 1)
    assert line["tgt_tokens"][:2] == ["This", "shop"]


def test_the_thread_count_changes_nothing(bitextd, crawl):
    with gzip.open(crawl, "rt", encoding="utf-8") as file:
        Path("pages.jsonl").write_text("".join(file.readlines()[:40]), encoding="utf-8")
    one, five = (bitextd(f"clean pages.jsonl --threads {n}").stdout for n in (1, 5))
    assert one == five
    assert one.count('"verdict":"keep"') > 500


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("{corpus} --strict", 1, "--strict"),
        ("--format jsonl pairs.tsv", 1, "no valid record"),
        ("-", 1, "no valid record"),
        ("{corpus} absent.tsv", 1, "cannot open absent.tsv"),
        ("{corpus} -o absent/out.jsonl", 1, "cannot write absent/out.jsonl"),
        (".", 1, "is a folder"),
        ("pairs.tsv", 2, "--src-lang"),
        ("pairs.tsv --src-lang zh --tgt-lang zho", 2, "the same language"),
        ("pairs.tsv --src-lang xx --tgt-lang en", 2, "not a language code"),
        ("{corpus} --threads 0", 2, "--threads"),
        ("{corpus} --format moses", 2, "two by two"),
        ("{corpus} --top 5", 2, "--to"),
    ],
)
def test_a_failure_has_its_exit_status_and_names_its_cause(bitextd, corpus, arguments, status, cause):
    assert cause in bitextd("clean " + arguments.format(corpus=corpus), status).stderr


def test_the_output_file_has_what_standard_output_would(bitextd, corpus):
    expected = bitextd(f"clean {corpus}").stdout
    assert bitextd(f"clean {corpus} -o out.jsonl.gz").stdout == ""
    assert gzip.decompress(Path("out.jsonl.gz").read_bytes()).decode() == expected
    assert sorted(os.listdir()) == ["out.jsonl.gz", "pairs.tsv"]


def test_the_input_is_not_overwritten_under_any_name(bitextd, corpus):
    before = Path("pairs.tsv").read_bytes()
    os.symlink("pairs.tsv", "link")
    for name in ("pairs.tsv", "./pairs.tsv", "link"):
        assert "also the input" in bitextd(f"clean {corpus} -o {name}", 2).stderr
    with open("pairs.tsv") as stdin:
        bitextd("clean --src-lang zh --tgt-lang en -o pairs.tsv", 2, stdin=stdin)
    assert Path("pairs.tsv").read_bytes() == before


def test_a_truncated_archive_leaves_the_earlier_output_as_it_was(bitextd, corpus):
    Path("cut.tsv.gz").write_bytes(gzip.compress(Path("pairs.tsv").read_bytes())[:-6])
    Path("out.jsonl").write_text("earlier")
    assert (
        "cut.tsv.gz: the gzip archive is truncated"
        in bitextd(f"clean {corpus} cut.tsv.gz -o out.jsonl", 1).stderr
    )
    assert Path("out.jsonl").read_text() == "earlier"
    assert sorted(os.listdir()) == ["cut.tsv.gz", "out.jsonl", "pairs.tsv"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("test.txt", "这家商店星期天不开门。 ||| This shop is not open on Sundays.\n"),
        ("test.csv", "这家商店星期天不开门。\tThis shop is not open on Sundays.\n"),
        ("test.json", '[{"src": "这家商店星期天不开门。", "tgt": "It is closed."}]'),
        ("test.en", "We came too late. This shop is not open on Sundays.\n"),
    ],
)
def test_a_test_set_of_any_form_keeps_its_sentences_out(bitextd, corpus, name, content):
    Path(name).write_text(content, encoding="utf-8")
    lines = bitextd.lines(f"clean {corpus} --set filter.test_sets={name}")
    assert [line["doc"] for line in lines if "test_set" in line["reasons"]] == ["pairs.tsv:3"]


def test_swapped_columns_are_pointed_out(bitextd, corpus):
    assert "swapped" in bitextd("clean pairs.tsv --src-lang en --tgt-lang zh").stderr
    assert "swapped" not in bitextd(f"clean {corpus}").stderr
    copies = "This page was never translated.\tThis page was never translated.\n"
    assert "swapped" not in bitextd("clean --src-lang zh --tgt-lang en", input=copies).stderr


def test_a_terminal_gets_a_progress_bar_and_no_escape_code_from_the_input(bitextd):
    terminal, child_terminal = pty.openpty()
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "env": os.environ | {"TERM": "xterm"}}
    process = bitextd.start("clean", stderr=child_terminal, **options)
    os.close(child_terminal)
    process.communicate(rb'{"id":"\u001b]0;title\u0007"}')
    shown = b""
    while b"no valid record" not in shown:
        shown += os.read(terminal, 4096)
    assert b"B read" in shown
    assert rb"\u{1b}]0;title" in shown and b"\x1b]0;" not in shown


def test_a_decompression_bomb_is_one_invalid_record_and_memory_stays_flat(bitextd):
    Path("bomb.jsonl.gz").write_bytes(gzip.compress(b"x" * 2**24) * 40 + gzip.compress(b"\n{}\n"))
    process = bitextd.start("clean bomb.jsonl.gz -o out.jsonl", stderr=subprocess.DEVNULL)
    peak_megabytes = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
    lines = [json.loads(line) for line in Path("out.jsonl").read_text().splitlines()]
    assert [line["reasons"] for line in lines] == [["over_limit"], ["bad_field"]]
    assert peak_megabytes < 320, "the line has 640 MB"
