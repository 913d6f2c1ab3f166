"""The package gives the records that the command gives, and refuses the settings that it refuses."""

import gzip
from pathlib import Path

import bitextd
import pytest

CLEAN = "clean --format jsonl --set dedupe.enabled=false"


def as_records(src, tgt, src_lang="de"):
    return [
        {"id": position, "src_lang": src_lang, "tgt_lang": "en", "src": source, "tgt": target}
        for position, (source, target) in enumerate(zip(src, tgt, strict=True))
    ]


def unweighted(records):
    return [record | {"weight": None} if "weight" in record else record for record in records]


@pytest.mark.parametrize("settings", [{}, {"filter.min_score": 0.99, "output.explain": True}])
def test_whole_records_are_those_of_score_and_but_for_the_weight_those_of_clean(command, mixed, settings):
    options = "".join(f" --set {key}={value}" for key, value in settings.items())
    records = bitextd.Scorer(settings).score(*mixed, src_lang="de-CH", tgt_lang="eng")
    inputs = as_records(*mixed, "de-CH")
    assert records == command(f"score --format jsonl{options}", inputs)
    assert records == unweighted(command(CLEAN + options, inputs))
    assert {record["verdict"] for record in records} == {"keep", "drop"}


@pytest.mark.parametrize("lang", ["de", "zh"])
def test_real_text_in_batches_of_50_gets_the_scores_of_clean(command, shared_data, lang):
    path = shared_data / f"parallel/{lang}-en/wmt-news.tsv.gz"
    with gzip.open(path, "rt", encoding="utf-8", newline="\n") as file:
        rows = [line.rstrip("\n").split("\t")[:2] for line, _ in zip(file, range(200), strict=False)]
    src, tgt = zip(*rows, strict=True)
    scorer = bitextd.Scorer()
    batches = [scorer.score(src[n : n + 50], tgt[n : n + 50], lang, "en") for n in range(0, len(rows), 50)]
    scores = [record["score"] for batch in batches for record in batch]
    assert scores == [record["score"] for record in command(CLEAN, as_records(src, tgt, lang))]
    assert len(set(scores)) > 50


@pytest.mark.parametrize("join", [" ".join, list])
def test_a_document_pair_is_aligned_as_by_clean(command, good, join):
    german, english = join(good[0]), join(good[1][:8] + good[1][9:])
    record = {"id": 0, "src_lang": "de", "tgt_lang": "en", "src_doc": german, "tgt_doc": english}
    records = bitextd.Scorer().align(german, english, src_lang="de", tgt_lang="en")
    assert records == unweighted(command(CLEAN, [record]))
    assert [index for pair in records for index in pair["src_sents"]] == list(range(20))


def test_input_records_keep_their_ids_languages_and_meta(command, good):
    german, english = good
    records = [
        {"id": "a", "src_doc": german[:3], "tgt_doc": english[:3], "meta": {"crawl": [3, None]}},
        {"id": "b", "src": "Le chat dort.", "tgt": "The cat sleeps.", "src_lang": "fr"},
    ]
    expected = unweighted(command(f"{CLEAN} --src-lang de --tgt-lang en", records))
    assert bitextd.Scorer().score_records(iter(records), "de", "en") == expected
    assert [record["doc"] for record in expected] == ["a", "a", "a", "b"]


def test_the_files_that_settings_name_are_used(command, good):
    german, english = good
    Path("dev.tsv").write_text(f"Ein Satz.\t{english[3]}\r\n", encoding="utf-16")
    Path("home.en.txt").write_text("\n".join(english[:5]))
    Path("models").mkdir()
    settings = {
        "filter": {"test_sets": [Path("dev.tsv")]},
        "domain.texts": "home.en.txt",
        "models.folder": Path("models"),
    }
    records = bitextd.Scorer(settings).score(german, english, "de", "en")
    options = "--set filter.test_sets=dev.tsv --set domain.texts=home.en.txt --set models.folder=models"
    assert records == unweighted(command(f"{CLEAN} {options}", as_records(german, english)))
    assert records[3]["reasons"] == ["test_set"] and "home" in records[0]["domains"]


def test_block_lists_drop_the_pairs_that_they_name(good):
    Path("words.txt").write_text("\ufefffresh bread\r\n\r\n", encoding="utf-8")
    Path("sites.txt").write_text("spam.example\n")
    records = [{"src": german, "tgt": english} for german, english in zip(*good, strict=True)][:3]
    records[2]["src_url"] = "https://www.spam.example/a"
    scorer = bitextd.Scorer({"filter.blocked_words": "words.txt", "filter.blocked_sites": ["sites.txt"]})
    reasons = [record["reasons"] for record in scorer.score_records(records, "de", "en")]
    assert reasons == [[], ["blocked"], ["blocked"]]


def test_a_file_that_cannot_be_used_is_an_error_that_names_it():
    for key in ["filter.test_sets", "filter.blocked_words", "domain.texts", "models.folder"]:
        with pytest.raises(FileNotFoundError, match="absent"):
            bitextd.Scorer({key: "absent"})
    for name, content in [("a.txt", b'{"src": "Ja"}'), ("a.csv", b"Ja,Yes"), ("a.gz", gzip.compress(b"Ja"))]:
        Path(name).write_bytes(content)
        with pytest.raises(ValueError, match=f"{name} is not plain text"):
            bitextd.Scorer({"filter.test_sets": name})
    Path("de-en.lexicon").write_bytes(b"damaged")
    with pytest.raises(ValueError, match="de-en.lexicon"):
        bitextd.Scorer({"models.folder": "."})


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("filter.min_scor", 0.5),
        ("filter.min_score", 7),
        ("filter.min_score", "high"),
        ("filter.min_score", True),
        ("filter.max_tokens", 2.5),
        ("filter.disabled", "everything"),
        ("graph.damping", float("nan")),
    ],
)
def test_a_wrong_setting_is_refused_in_the_words_of_the_command(command, key, value):
    with pytest.raises(ValueError, match=key) as refusal:
        bitextd.Scorer({key: value})
    assert str(refusal.value) in command(f"config --set {key}={value}", status=2)


def test_the_settings_in_force_make_an_equal_scorer():
    settings = bitextd.Scorer({"filter.min_score": 0.6, "filter.disabled": ("not_text",)}).settings
    assert settings["filter"]["min_score"] == 0.6
    assert bitextd.Scorer(settings).settings == settings
