"""`bitextd score`, as a filter and in the place of Bicleaner."""

import gzip
import json
import os
import select
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT

GOOD = "Mein Bruder liest jeden Abend ein Buch.\tMy brother reads a book every evening."
BAD = "Der Hund schläft.\tThe committee will vote on the budget for next year."
URLS = "http://a.example/de\thttp://a.example/en"
DE_EN = "--src-lang de --tgt-lang en"


def test_it_gives_the_records_of_clean_but_for_dedupe_and_weights(bitextd, corpus):
    scored, cleaned = bitextd.lines(f"score {corpus}"), bitextd.lines(f"clean {corpus}")
    assert [line.get("score") for line in scored] == [line.get("score") for line in cleaned]
    assert [line["verdict"] for line in scored] == ["keep"] * 4 + ["drop", "invalid"]
    assert scored[0] == cleaned[0] | {"weight": None}
    appended = bitextd(f"score {corpus} --score_only").stdout.split()
    assert list(map(float, appended)) == pytest.approx([line.get("score", 0) for line in cleaned], abs=6e-4)


def test_documents_get_the_scores_of_clean_on_any_number_of_threads(bitextd, crawl):
    with gzip.open(crawl, "rt", encoding="utf-8") as pages:
        Path("pages.jsonl").write_text("".join(next(pages) for _ in range(8)), encoding="utf-8")
    cleaned = [(line["id"], line["score"]) for line in bitextd.lines("clean pages.jsonl")]
    for threads in (1, 3):
        scored = bitextd.lines(f"score pages.jsonl --threads {threads}")
        assert [(line["id"], line["score"]) for line in scored] == cleaned


def test_every_line_is_answered_in_order_and_a_bad_one_with_zero_and_a_note(bitextd):
    lines = [
        b"<?xml no columns",
        f"{URLS}\t{GOOD}".encode(),
        b"",
        f'{URLS}\t"Ein offenes Zitat'.encode(),
        f"{URLS}\t{BAD}\textra".encode(),
        f"{URLS}\t".encode() + b"Gr\xfc\xdfe\tGreetings",
        b"\t\t\t",
        f"{URLS}\t{GOOD}".encode(),
    ]
    Path("in.tsv").write_bytes(b"\n".join(lines))
    notes = bitextd("score --append -s de -t en in.tsv -o out.tsv").stderr
    rows = [line.rsplit(b"\t", 1) for line in Path("out.tsv").read_bytes().split(b"\n")[:-1]]
    assert [row for row, _ in rows] == lines
    scores = [float(score) for _, score in rows]
    assert scores[1] == scores[7] > 0.8 > 0.2 > scores[4]
    assert [scores[index] for index in (0, 2, 3, 5, 6)] == [0] * 5
    assert [number for number in range(1, 9) if f"in.tsv:{number}:" in notes] == [1, 3, 4, 6, 7]


@pytest.mark.parametrize(("text", "answer"), [("", ""), ("\n\n", "\t0\n\t0\n"), ("a, b\n", "a, b\t0\n")])
def test_a_part_with_no_good_line_is_no_failure(bitextd, text, answer):
    assert bitextd(f"score --append --scol 3 --tcol 4 {DE_EN}", input=text).stdout == answer


def test_a_header_names_the_columns_and_gets_bicleaners_name_for_the_score(bitextd):
    Path("in.tsv").write_text(f"n\tsrc_text\ttrg_text\tother\n1\t{GOOD}\tWrong text.\n", encoding="utf-8")
    header, row = bitextd(f"score --append {DE_EN} --header in.tsv").stdout.splitlines()
    assert header == "n\tsrc_text\ttrg_text\tother\tbicleaner_ai_score"
    assert float(row.split("\t")[4]) > 0.8
    name, score = bitextd(f"score in.tsv {DE_EN} --header --score_only --tcol other").stdout.split()
    assert name == "bicleaner_ai_score" and float(score) < 0.2
    assert (
        'no column "text"' in bitextd(f"score in.tsv {DE_EN} --header --append --scol text", status=2).stderr
    )
    unasked = bitextd(f"score in.tsv {DE_EN} --score_only")
    assert unasked.stdout.split()[0] == "0" and "--header" in unasked.stderr


def test_csv_keeps_its_delimiter_and_other_formats_have_no_lines_to_print(bitextd):
    Path("in.csv").write_text(f"{GOOD}\n{BAD}\n".replace("\t", ";"), encoding="utf-8")
    assert bitextd(f"score --append in.csv {DE_EN}").stdout.startswith(GOOD.replace("\t", ";") + ";")
    refusal = bitextd(f"score --append {DE_EN}", input='{"src":"Ja","tgt":"Yes"}\n', status=2)
    assert "not a TSV or CSV file" in refusal.stderr


def test_a_pair_of_a_test_set_gets_zero(bitextd):
    Path("test.txt").write_text(GOOD, encoding="utf-8")
    assert bitextd(f"score --score_only {DE_EN} --set filter.test_sets=test.txt", input=GOOD).stdout == "0\n"


@pytest.mark.parametrize(
    ("flags", "line"),
    [
        ("--append", GOOD),
        ("", GOOD),
        ("", json.dumps(dict(zip(("src", "tgt"), GOOD.split("\t"), strict=True)))),
    ],
)
def test_each_line_is_answered_before_the_next_is_written(bitextd, flags, line):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with bitextd.start(f"score {DE_EN} {flags}", **pipes) as scorer:
        for _ in range(3):
            print(line, file=scorer.stdin, flush=True)
            assert select.select([scorer.stdout], [], [], 60)[0]
            assert "every evening" in scorer.stdout.readline()
        scorer.stdin.close()
        assert scorer.wait(60) == 0


def test_the_filter_of_opuscleaner_prints_the_lines_that_are_kept(bitextd):
    definition = json.loads((ROOT / "config/opuscleaner/bitextd.json").read_text(encoding="utf-8"))
    values = {name: str(parameter.get("default")) for name, parameter in definition["parameters"].items()}
    Path("bitextd").symlink_to(bitextd.path)
    environment = os.environ | values | {"LANG1": "de", "LANG2": "en", "PATH": str(Path.cwd())}
    done = subprocess.run(
        ["/bin/sh", "-c", definition["command"]],
        input=f"{BAD}\n\n{GOOD}\n",
        env=environment,
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert done.stdout == f"{GOOD}\n"
