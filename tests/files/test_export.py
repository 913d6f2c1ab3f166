"""`bitextd export`, with each format read back by a program that its users read it with."""

import csv
import hashlib
import json
import os
import resource
import subprocess
import sys
from pathlib import Path

import datasets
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


def write_result(records, name="scored.jsonl"):
    Path(name).write_text("".join(json.dumps(line) + "\n" for line in records))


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


def manifest_of(folder):
    return json.loads(Path(folder, "manifest.json").read_text())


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


def read_huggingface(stem):
    rows = datasets.load_dataset(str(Path(stem).parent), "zh-en", split="train", cache_dir="cache")
    return [(row["translation"]["zh"], row["translation"]["en"], row["weight"]) for row in rows]


READERS = {
    "huggingface": read_huggingface,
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
    assert english[:-1] + " ." == (tgt if direction == "zh-en" else src)
    assert {"妹妹", "sister"} in linked and {"图书馆", "library"} in linked


def through_opustrainer(path, modifiers):
    """The rows that a trainer gets from one epoch."""
    size = len(lines(path))
    stage = ["all 1.0", "until all 1"]
    config = {"datasets": {"all": path}, "stages": ["one"], "one": stage, "modifiers": modifiers, "seed": 1}
    Path("trainer.yml").write_text(json.dumps(config))
    options = f"--config trainer.yml --do-not-resume --sync --workers 0 --batch-size {size} cat".split()
    command = [sys.executable, "-m", "opustrainer", *options]
    fed = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", timeout=120, check=True).stdout
    return [row.split("\t") for row in fed.splitlines()]


def test_opustrainer_removes_the_end_marks_and_the_last_words_keep_their_links(bitextd):
    german = {"src_lang": "de", "tgt_lang": "en"}
    write_result(
        [
            record(1, "Meine Schwester kam gestern.", "My sister came yesterday.", 1, 1, **german),
            record(2, "Wo ist das Wasser?", "Where is the water?", 1, 1, **german),
        ]
    )
    bitextd("export --from scored.jsonl --to tsv --links --out a")
    rows = sorted(through_opustrainer("a/train.de-en.tsv", [{"RemoveEndPunct": 1}]))
    assert [tgt for _, tgt, _ in rows] == ["My sister came yesterday", "Where is the water"]
    for src, tgt, links in rows:
        assert (3, 3) in parse_alignments(links, src.split(), tgt.split())


@pytest.mark.parametrize("links", ["", "--links"])
def test_a_column_of_weights_stays_with_its_pairs_when_opustrainer_shuffles(bitextd, links):
    write_result(record(n, f"我有 {n} 只猫", f"I have {n} cats", 1, n / 4) for n in range(1, 30))
    bitextd(f"export --from scored.jsonl --to tsv --weight-column {links} --out a")
    assert sorted(os.listdir("a")) == ["manifest.json", "train.zh-en.tsv"]
    rows = through_opustrainer("a/train.zh-en.tsv", [{"UpperCase": 1}])
    numbers = [int(row[1].split()[2]) for row in rows]
    assert numbers != sorted(numbers) == list(range(1, 30))
    assert [(len(row), float(row[-1])) for row in rows] == [(3 + bool(links), n / 4) for n in numbers]


def test_datasets_loads_each_language_pair_and_split_as_translations(bitextd):
    norwegian = [record(n, f"Hus {n}", f"House {n}", 0.5, 2, src_lang="no") for n in range(5)]
    chinese = [record(n, f"門 {n}", f"Door {n}", 1, 1, src_tag="zh-Hant") for n in range(10, 13)]
    write_result(norwegian + chinese)
    bitextd("export --from scored.jsonl --to huggingface --lang-pair no-en,zh_Hant-en --validation 2 --out a")
    for config, rows in [("no-en", 3), ("zh_Hant-en", 1)]:
        loaded = datasets.load_dataset("a", config, cache_dir="cache")
        assert loaded.num_rows == {"train": rows, "validation": 2}
        assert loaded["train"].features["translation"] == datasets.Translation(config.split("-"))
    assert loaded["train"][0]["translation"]["zh_Hant"].startswith("門")


def test_a_card_is_replaced_unless_its_owner_has_added_to_it(export):
    export("--to hf --out a")
    assert "README.md" in export("--to hf --out a").stderr
    Path("a/README.md").write_text(Path("a/README.md").read_text() + "Crawled in May.")
    assert "README.md is there already" in export("--to hf --out a", 1).stderr
    export("--to tsv --out a")
    assert Path("a/README.md").read_text().endswith("May.")


def test_overlapping_results_merge_into_one_set_with_no_repeats(bitextd):
    cat, door, rain = (record(n, *KEPT[n]) for n in (0, 2, 3))
    shouted = record(9, "下雨了！", "IT RAINS!", 1, 1)
    write_result([cat, rain], "may.jsonl")
    write_result([door, cat | {"weight": 7}, shouted], "june.jsonl")
    both = Path("may.jsonl").read_text() + Path("june.jsonl").read_text()
    for arguments, expected in [
        ("may.jsonl june.jsonl", [cat, rain, door]),
        ("may.jsonl --from june.jsonl --set dedupe.near_duplicates=false", [cat, rain, door, shouted]),
        ("-", [cat, rain, door, shouted]),
        ("- --set dedupe.enabled=false", [cat, rain, door, cat | {"weight": 7}, shouted]),
    ]:
        bitextd(f"export --to moses --out a --from {arguments}", input=both)
        assert list(read_moses("a/train.zh-en")) == [(r["src"], r["tgt"], r["weight"]) for r in expected]
        assert manifest_of("a")["counts"]["repeated"] == 5 - len(expected)
    assert "cannot open july" in bitextd("export --to moses --out a --from may.jsonl july", 1).stderr


def test_a_threshold_under_the_one_that_dropped_pairs_is_refused(bitextd, corpus):
    def dropped(number, score, *reasons):
        return record(number, "坏", "Bad", score, None, verdict="drop", reasons=reasons)

    lost = [dropped(1, 0.3, "low_score"), dropped(2, 0.1, "low_score")]
    write_result([record(0, *KEPT[0]), *lost, dropped(3, 0.38, "low_match_degree", "low_score")])
    export = "export --from scored.jsonl --to tsv --out a"
    for threshold in ["--min-score 0.2", "--set filter.min_score=0.2"]:
        message = bitextd(f"{export} {threshold}", 2).stderr
        assert "asks for 1 pair " in message and "--set filter.min_score=0.2" in message
    cleaning = f"clean {corpus} --to tsv --out a --min-score 0.2"
    assert "--set filter.min_score=0.2" in bitextd(cleaning, 2).stderr
    assert not Path("a").exists()
    bitextd(f"{export} --min-score 0.35")
    write_result([record(1, "坏", "Bad", 0.3, 1)], "again.jsonl")
    bitextd(f"{export} --from again.jsonl --min-score 0.2")
    assert len(lines("a/train.zh-en.tsv")) == 2


def test_a_threshold_among_the_settings_selects_only_if_it_is_given(bitextd):
    write_result(
        [record(1, "一", "One", 0.3, 1, match_degree=0.5), record(2, "二", "Two", 0.9, 1, match_degree=0.1)]
    )
    for arguments, expected in [
        ("", ["One", "Two"]),
        ("--set filter.min_score=0.4", ["Two"]),
        ("--set filter.min_score=0.4 --set filter.disabled=low_score", ["One", "Two"]),
        ("--set filter.min_score=0.4 --min-score 0.2", ["One", "Two"]),
        ("--set filter.min_match_degree=0.2", ["One"]),
    ]:
        bitextd(f"export --from scored.jsonl --to moses --out a {arguments}")
        assert lines("a/train.zh-en.en") == expected


def test_the_manifest_gives_the_settings_that_judged_the_pairs_and_not_those_of_the_export(bitextd, corpus):
    bitextd(f"clean {corpus} --set filter.min_score=0.1 --set filter.max_tokens=50 -o may.jsonl")
    export = "export --to tsv --out a --set filter.min_score=0.2 --from may.jsonl"
    assert "filter.max_tokens=9 is not applied" in bitextd(f"{export} --set filter.max_tokens=9").stderr
    manifest = manifest_of("a")
    judged = manifest["settings"]["filter"]
    assert (judged["min_score"], judged["max_tokens"], manifest["selection"]["min_score"]) == (0.1, 50, 0.2)

    write_result([record(1, "一", "One", 1, 1, provisional=True, settings={"filter.max_tokens": 50})])
    message = bitextd(f"{export} scored.jsonl").stderr
    assert "1 pair that a young lexicon judged" in message and "warning" not in message
    manifest = manifest_of("a")
    judged = manifest["settings"]["filter"]
    assert (judged["min_score"], judged["max_tokens"], manifest["provisional"]) == (None, 50, 1)
    judges = [
        (one["model"][:5], one["pairs"], one["settings"]["filter.min_score"]) for one in manifest["judged_by"]
    ]
    assert judges == [("m1", 1, 0.4), ("zh-en", 3, 0.1)]


def test_weights_are_clipped(export):
    export("--to moses --out a --clip-weights 0.25,1.5")
    assert lines("a/train.zh-en.weights") == ["1.25", "0.5", "0.25", "1.5"]
    for wrong in ["3,1", "2", "0,nan", "0,0"]:
        export(f"--to moses --out a --clip-weights {wrong}", 2)


def test_a_seed_fixes_the_shuffled_order_whatever_the_order_of_the_results(bitextd):
    def shuffled(records, seed):
        write_result(records)
        bitextd(f"export --from scored.jsonl --to moses --out a --shuffle --seed {seed}")
        return list(read_moses("a/train.zh-en"))

    records = [record(n, f"字{n}", f"Word {n}", 1, n) for n in range(10, 60)]
    rows = shuffled(records, 1)
    assert rows == shuffled(records[::-1], 1) != shuffled(records, 2)
    assert rows != sorted(rows) == [(one["src"], one["tgt"], one["weight"]) for one in records]


def test_the_validation_part_shares_no_sentence_with_the_training_pairs_of_any_language(bitextd):
    sentences = [f"The ferry of line {n} leaves at noon." for n in range(40)]
    records = [record(n, f"渡轮 {n}", english, 1, 1) for n, english in enumerate(sentences)]
    for n, english in enumerate(sentences):
        records.append(record(100 + n, f"船 {n}", english.upper(), 1, 1))
        records.append(record(200 + n, f"Fähre {n}", f"{english} Seat {n}.", 1, 1, src_lang="de"))
    write_result(records)
    bitextd("export --from scored.jsonl --to moses --out a --validation 4")

    def ferries(split):
        return [line.split()[4] for pair in ("zh-en", "de-en") for line in lines(f"a/{split}.{pair}.en")]

    held_out, trained_on = ferries("validation"), ferries("train")
    assert len(held_out) == 8 and not set(held_out) & set(trained_on)
    assert len(trained_on) == 3 * (40 - len(set(held_out)))
    counts = manifest_of("a")["counts"]
    assert (counts["exported"], counts["overlaps_validation"]) == (8 + len(trained_on), 112 - len(trained_on))
    refusal = bitextd("export --from scored.jsonl --to moses --out a --validation 40", 2).stderr
    assert "leaves nothing to train on" in refusal
    bitextd("export --from scored.jsonl --to moses --out a")
    assert not list(Path("a").glob("validation.*"))


def test_an_export_says_which_files_it_replaces_and_removes(export):
    assert "earlier" not in export("--to moses --out a --lang-pair zh-en").stderr
    assert export("--to tsv --out a --lang-pair zh-en").stderr.splitlines()[-2:] == [
        "replaced of the earlier export: manifest.json, train.zh-en.weights",
        "removed of the earlier export: train.zh-en.zh, train.zh-en.en",
    ]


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
