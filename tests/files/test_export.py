"""`bitextd export`, with each format read back by a program that its users read it with."""

import csv
import hashlib
import json
import os
import resource
from pathlib import Path

import pyarrow.json
import pyarrow.parquet
import pytest
from opustrainer.alignments import parse_alignments
from translate.storage.tmx import tmxfile

AWKWARD = """"Quotes", <b>&amp; ]]> \\n 'and' =1+1 👩‍🚀"""

# Chinese, English, score, weight.
KEPT = [
    ("猫在睡觉。", "The cat is asleep.", 0.9, 1.25),
    ("引号和符号", AWKWARD, 0.6, 0.5),
    ("门开着。", "The door is open now.", 0.99, 0.00001),
    ("下雨了。", "It rains.", 0.9, 2.0),
]


def record(number, src, tgt, score, weight, **fields):
    return {
        "id": f"{number:032x}",
        "doc": "d",
        "src_lang": "zh",
        "tgt_lang": "en",
        "src": src,
        "tgt": tgt,
        "src_sents": [0],
        "tgt_sents": [0],
        "verdict": "keep",
        "reasons": [],
        "score": score,
        "match_degree": None,
        "weight": weight,
        "model": "m1",
    } | fields


def write_result(records):
    Path("scored.jsonl").write_text("".join(json.dumps(line) + "\n" for line in records))


@pytest.fixture
def export(bitextd):
    records = [record(n, *pair) for n, pair in enumerate(KEPT)]
    records[2] |= {
        "src_lang": "en",
        "tgt_lang": "zh",
        "src": KEPT[2][1],
        "tgt": KEPT[2][0],
        "src_url": "http://en/?a&b",
    }
    records[1:1] = [
        record(7, "坏", "Bad", 0.1, None, verdict="drop", reasons=["from_a_later_release"], model="m0"),
        {"doc": "d", "verdict": "invalid", "reasons": ["not_json"], "error": "the record is empty"},
        record(8, "Guten Tag.", "Bonjour.", 0.7, 1.0, src_lang="de", tgt_lang="fr", model="m2"),
    ]
    write_result(records)
    return lambda arguments, *status, **options: bitextd(
        f"export --from scored.jsonl {arguments}", *status, **options
    )


def lines(path):
    return Path(path).read_text(encoding="utf-8").splitlines()


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def read_moses(stem):
    return zip(lines(f"{stem}.zh"), lines(f"{stem}.en"), map(float, lines(f"{stem}.weights")), strict=True)


def read_tsv(stem):
    rows = csv.reader(lines(f"{stem}.tsv"), delimiter="\t", quoting=csv.QUOTE_NONE)
    return [(*row, float(weight)) for row, weight in zip(rows, lines(f"{stem}.weights"), strict=True)]


def read_jsonl(stem):
    rows = pyarrow.json.read_json(f"{stem}.jsonl").to_pylist()
    return [(row["translation"]["zh"], row["translation"]["en"], row["weight"]) for row in rows]


def read_parquet(stem):
    return [
        (row["src"], row["tgt"], row["weight"])
        for row in pyarrow.parquet.read_table(f"{stem}.parquet").to_pylist()
    ]


def read_tmx(stem):
    units = tmxfile.parsefile(f"{stem}.tmx").units
    return [
        (unit.source, unit.target, float(unit.xmlelement.findtext("prop[@type='x-weight']")))
        for unit in units
    ]


READERS = {
    "moses": read_moses,
    "tsv": read_tsv,
    "jsonl": read_jsonl,
    "parquet": read_parquet,
    "tmx": read_tmx,
}


@pytest.mark.parametrize("to", READERS)
def test_a_set_holds_the_kept_pairs_in_one_direction_and_has_the_same_bytes_each_time(export, to):
    export(f"--to {to} --out a")
    export(f"--to {to} --out deep/b")
    assert list(READERS[to]("a/train.zh-en")) == [
        (zh, en, pytest.approx(weight)) for zh, en, _, weight in KEPT
    ]
    assert contents("a") == contents("deep/b")


@pytest.mark.parametrize("to", READERS)
def test_no_character_in_an_edited_result_breaks_a_set(bitextd, to):
    write_result(
        [
            record(1, "一\t二\n三\u2028四\x00五\uffff", "a\rb\x85c", 1, 1, src_url="\x01"),
            record(2, "好", "Good", 1, 1),
        ]
    )
    bitextd(f"export --from scored.jsonl --to {to} --out a")
    [first, second] = READERS[to]("a/train.zh-en")
    assert (first[0][:-1], first[1], second) == ("一 二 三 四 五", "a b c", ("好", "Good", 1))


def test_parquet_keeps_urls_with_their_sides_over_several_row_groups(bitextd):
    urls = [f"http://a/{n}" if n % 3 else None for n in range(200)]
    write_result(record(n, str(n), "long " * 20_000, 1, 1, src_url=url) for n, url in enumerate(urls))
    bitextd("export --from scored.jsonl --to parquet --lang-pair en-zh --out a")
    file = pyarrow.parquet.ParquetFile("a/train.en-zh.parquet")
    table = file.read().to_pydict()
    assert file.num_row_groups > 1
    assert (table["tgt_url"], set(table["src_url"]), set(table["src_lang"])) == (urls, {None}, {"en"})
    assert table["tgt"] == [str(n) for n in range(200)]


@pytest.mark.parametrize("direction", ["zh-en", "en-zh"])
def test_word_links_count_the_pieces_that_opustrainer_sees(bitextd, direction):
    english = "Yesterday, (my) sister didn't go to the library."
    write_result([record(1, "昨天我的妹妹没有去图书馆。", english, 1, 1)])
    bitextd(f"export --from scored.jsonl --to tsv --links --lang-pair {direction} --out a")
    [[src, tgt, links]] = [line.split("\t") for line in lines(f"a/train.{direction}.tsv")]
    linked = [{src.split()[i], tgt.split()[j]} for i, j in parse_alignments(links, src.split(), tgt.split())]
    assert english == (tgt if direction == "zh-en" else src)
    assert {"妹妹", "sister"} in linked and {"图书馆", "library."} in linked


@pytest.mark.parametrize(
    ("selection", "chosen"),
    [
        ("--min-score 0.9", [0, 2, 3]),
        ("--top 2", [2, 3]),
        ("--top-words 11", [0, 2, 3]),
        ("--top-words 10", [2, 3]),
        ("--top 1 --top-words 10", [2]),
        ("--top 3 --set filter.test_sets=dev.txt", [0, 1, 3]),
    ],
)
def test_the_chosen_pairs_keep_their_order(export, selection, chosen):
    Path("dev.txt").write_text("THE DOOR is open, now\n")
    export(f"--to moses --out a {selection}")
    assert lines("a/train.zh-en.en") == [KEPT[n][1] for n in chosen]


def test_the_manifest_accounts_for_every_file_and_pair(export):
    export("--to moses --out a --lang-pair en-zh --min-score 0.7 --set kafka.sasl.password=hidden")
    files = contents("a")
    text = files.pop("manifest.json")
    manifest = json.loads(text)
    [part] = manifest["parts"]
    assert {file["name"]: file["sha256"] for file in part["files"]} == {
        name: hashlib.sha256(content).hexdigest() for name, content in files.items()
    }
    assert (part["src_lang"], part["pairs"], part["words"], manifest["models"]) == ("en", 3, 11, ["m1"])
    assert {name: n for name, n in manifest["counts"].items() if n} == {
        "kept": 5,
        "not_selected": 2,
        "exported": 3,
    }
    assert (manifest["selection"]["min_score"], manifest["settings"]["graph"]["damping"]) == (0.7, 0.85)
    assert b"hidden" not in text


def test_an_export_replaces_an_earlier_one_and_nothing_else(export):
    export("--to moses --out a")
    Path("a/train.zh-en.tmx").write_text("mine")
    export("--to jsonl --out a --lang-pair de-fr")
    before = contents("a")
    assert sorted(before) == ["manifest.json", "train.de-fr.jsonl", "train.zh-en.tmx"]
    assert "train.zh-en.tmx is there already" in export("--to tmx --out a", 1).stderr
    assert (
        "nothing to export: 0 of 5 kept pairs, 5 not selected"
        in export("--to tsv --out a --min-score 1", 1).stderr
    )
    assert contents("a") == before


def test_an_export_that_is_killed_while_it_writes_leaves_no_half_set(export):
    def die_at_a_large_file():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600))

    export("--to moses --out old")
    before = contents("old")
    for folder in ("new", "old"):
        export(f"--to tmx --out {folder}", -25, preexec_fn=die_at_a_large_file)
    assert sorted(os.listdir()) == ["old", "scored.jsonl"]
    assert sorted(os.listdir("old")) == sorted(before) and contents("old") == before
    # Only a kill in the instant in which the files are moved leaves this.
    Path(".new.bitextd-partial").mkdir()
    Path(".new.bitextd-partial/train.zh-en.tmx").touch()
    for folder in ("new", "old"):
        export(f"--to tmx --out {folder}")
    assert contents("new") == contents("old")
    assert sorted(os.listdir()) == ["new", "old", "scored.jsonl"]


def test_a_set_may_have_more_files_than_can_be_open_at_once(export):
    codes = ["de", "fr", "es", "it", "pt", "nl", "sv", "da", "fi", "pl", "cs", "hu", "ro", "bg", "el", "ru"]
    directions = [(src, tgt) for src in codes for tgt in codes if src < tgt]
    write_result(
        record(n, "a", "b", 0.9, 1.0, src_lang=src, tgt_lang=tgt) for n, (src, tgt) in enumerate(directions)
    )
    export("--to moses --out a", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256)))
    assert len(os.listdir("a")) == 3 * len(directions) + 1


def test_a_result_that_is_cut_or_is_something_else_is_refused(export):
    whole = Path("scored.jsonl").read_text()
    for content, cause in [
        (whole[:-20], "scored.jsonl:7: the line is cut short"),
        ('{"src":"a"}', "not output of"),
    ]:
        Path("scored.jsonl").write_text(content)
        assert cause in export("--to tsv --out a", 1).stderr
    assert os.listdir() == ["scored.jsonl"]


def test_clean_to_is_clean_and_then_export(bitextd, corpus):
    assert bitextd(f"clean {corpus} --to moses --out a").stdout == ""
    bitextd("export --from - --to moses --out b", input=bitextd(f"clean {corpus}").stdout)
    assert len(lines("a/train.zh-en.zh")) == 3
    assert contents("a") | {"manifest.json": b""} == contents("b") | {"manifest.json": b""}
    assert "which it reads" in bitextd("clean a/train.zh-en.zh a/train.zh-en.en --to tsv --out a", 2).stderr
    bitextd(f"clean {corpus} --strict --to moses --out c", 1)
    assert not Path("c").exists()


@pytest.mark.parametrize("to", ["tsv", "jsonl", "tmx"])
def test_clean_reads_what_export_writes(bitextd, export, to):
    export(f"--to {to} --out a")
    read = bitextd.lines(f"clean a/train.zh-en.{to} --src-lang zh --tgt-lang en")
    assert [line["src"] for line in read] == [pair[0] for pair in KEPT]
