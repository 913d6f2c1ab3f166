"""`probe`, `phrase-table` and `--domain`, on a small invented corpus in two fields."""

import csv
import gzip
import json
import random
from pathlib import Path

import pytest
import sacrebleu

PEOPLE = {"老师": "The teacher", "学生": "The student", "记者": "The reporter", "我的朋友": "My friend"}
DAYS = {"昨天": "yesterday", "今天": "today", "上周": "last week", "去年": "last year"}
VERBS = {"买了": "bought", "找到了": "found", "卖了": "sold", "看见了": "saw"}
COLOURS = {"红色": "red", "白色": "white", "黑色": "black", "绿色": "green"}
FOOD = {"苹果": "apples", "面包": "bread", "鸡蛋": "eggs", "蔬菜": "vegetables"}
MACHINES = {"电脑": "computers", "汽车": "cars", "手机": "phones", "打印机": "printers"}
SETS = "--dev dev.tsv --test test.tsv --out out"


def sentence(dice, things):
    parts = [dice.choice(list(words.items())) for words in (PEOPLE, DAYS, VERBS, COLOURS, things)]
    chinese, english = zip(*parts, strict=True)
    return "{}{}{}{}的{}。".format(*chinese), "{0} {2} {3} {4} {1}.".format(*english)


def write(name, rows, encoding="utf-8", newline="\n"):
    Path(name).write_text("".join("\t".join(row) + "\n" for row in rows), encoding, newline=newline)


def clean(bitextd, rows, name, langs="--src-lang zh --tgt-lang en"):
    write("pairs.tsv", rows)
    bitextd(f"clean pairs.tsv {langs} -o {name}")


def report():
    return json.loads(Path("out/report.json").read_text())


def hypotheses(name="out/test.hyp"):
    return Path(name).read_text("utf-8").splitlines()


@pytest.fixture
def pairs(bitextd):
    """The first 20 are dev.tsv, the next 20 test.tsv, and the rest scored.jsonl."""
    dice = random.Random(1)
    rows = list(dict.fromkeys(sentence(dice, dice.choice([FOOD, MACHINES])) for _ in range(260)))
    write("dev.tsv", rows[:20])
    write("test.tsv", rows[20:40])
    write("food.txt", [sentence(dice, FOOD)[:1] for _ in range(60)])
    clean(bitextd, rows[40:], "scored.jsonl")
    return rows


@pytest.mark.parametrize("turned", [False, True])
def test_probe_learns_to_translate_either_way_and_scores_as_sacrebleu_does(bitextd, pairs, turned):
    rows = [*pairs[20:40], ("", ""), ("老师今天见到了Ann。", "The teacher met Ann today, at 5 o'clock.")]
    rows = [row[::-1] if turned else row for row in rows]
    write("dev.tsv", [row[::-1] if turned else row for row in pairs[:20]])
    write("test.tsv", rows, "utf-16", "\r\n")
    done = bitextd(f"probe --from scored.jsonl {SETS}")
    found, references = hypotheses(), [[reference for _, reference in rows]]
    bleu = sacrebleu.corpus_bleu(found, references, lowercase=True, tokenize="zh" if turned else "13a").score
    chrf = sacrebleu.CHRF(lowercase=True).corpus_score(found, references).score
    assert [report()["bleu"], report()["chrf"]] == pytest.approx([bleu, chrf])
    assert 85 < bleu < 100 and f"{bleu:.2f}" in done.stdout
    assert len(found) == len(rows) and found[20] == "" and "ann" in found[21]


def write_set(name, rows):
    """Writes Chinese-English rows in the form that the name asks for."""
    if name == "set.jsonl":
        records = [{"src_lang": "en", "tgt_lang": "zh", "src": en, "tgt": zh} for zh, en in rows]
        Path(name).write_text("".join(json.dumps(record) + "\n" for record in records))
    elif name == "set.csv":
        with Path(name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("en", "zh"), *(row[::-1] for row in rows)])
    elif name == "set.tsv":
        write(name, [("id", "source", "target"), *((str(n), *row) for n, row in enumerate(rows))])
    elif name == "set.zh":
        write("set.zh", [row[:1] for row in rows])
        write("set.en", [row[1:] for row in rows])
    else:
        write(name, [(" ||| ".join(row),) for row in rows])


@pytest.mark.parametrize("name", ["set.jsonl", "set.csv", "set.tsv", "set.zh", "set.txt"])
def test_a_set_may_have_any_form_that_a_corpus_has(bitextd, pairs, name):
    bitextd(f"probe --from scored.jsonl {SETS}")
    expected = report(), hypotheses()
    write_set(name, pairs[20:40])
    bitextd(f"probe --from scored.jsonl --dev dev.tsv --test {name} --out out")
    assert (report(), hypotheses()) == expected


def test_a_tuning_set_that_names_its_languages_gives_the_direction(bitextd, pairs):
    write_set("set.jsonl", pairs[:20])
    write("test.tsv", [row[::-1] for row in pairs[20:40]])
    bitextd("probe --from scored.jsonl --dev set.jsonl --test test.tsv --out out")
    assert report()["src_lang"] == "en" and report()["bleu"] > 85


@pytest.mark.parametrize("rows_with_more_columns", [0, 1, 20])
def test_a_plain_set_keeps_its_quotes_and_blank_lines_and_ignores_further_columns(
    bitextd, pairs, rows_with_more_columns
):
    rows = [(source, f'"{reference} ""Yes"""') for source, reference in pairs[20:40]]
    for n in range(rows_with_more_columns):
        rows[n] += ("Another reference.",)
    rows = [("",), *rows[:5], ("",), *rows[5:], ("",)]
    write("test.tsv", rows)
    bitextd(f"probe --from scored.jsonl {SETS}")
    assert [line == "" for line in hypotheses()] == [row == ("",) for row in rows]
    references = [row[1] if len(row) > 1 else "" for row in rows]
    bleu = sacrebleu.corpus_bleu(hypotheses(), [references], lowercase=True).score
    assert report()["bleu"] == pytest.approx(bleu)


def test_a_damaged_set_is_an_error_that_names_its_file_and_line(bitextd, pairs):
    write_set("set.jsonl", pairs[20:40])
    Path("set.jsonl").write_text(Path("set.jsonl").read_text() + '{"src": "cut')
    write("untabbed.tsv", [*pairs[20:26], ("No tab here.",), *pairs[26:40]])
    write("long.tsv", [*pairs[20:22], ("",), ("苹果，" * 2000, "Apples."), *pairs[22:40]])
    for name, message in [
        ("set.jsonl", "set.jsonl:21: "),
        ("untabbed.tsv", "untabbed.tsv:7: there is no tab"),
        ("long.tsv", "long.tsv:4: the source has more than"),
    ]:
        call = f"probe --from scored.jsonl --dev dev.tsv --test {name} --out out"
        assert message in bitextd(call, 1).stderr, call


def test_probe_compares_variants_and_any_number_of_threads_gives_the_same(bitextd, pairs):
    copies = [(source, source) for source, _ in pairs[40:]] * 3
    clean(
        bitextd,
        [*((source, f"{target} Click here.") for source, target in copies), *pairs[40:]],
        "noisy.jsonl",
    )
    call = f"probe --from noisy.jsonl:all,kept --from scored.jsonl --domain food.txt --top 80 --runs 2 {SETS}"
    bitextd(f"{call} --threads 1")
    first = report()
    bitextd(f"{call} --threads 3")
    assert report() == first
    everything, kept, adapted = first["variants"]
    assert [everything["name"], kept["name"], adapted["name"]] == [
        "noisy-all",
        "noisy-kept",
        "scored-adapted",
    ]
    assert everything["pairs"] > 3 * kept["pairs"] and adapted["retrieved"] == 80 and len(kept["runs"]) == 2
    assert first["comparisons"][0]["gain"] == pytest.approx(kept["bleu"] - everything["bleu"])
    assert len(first["comparisons"]) == 3
    assert hypotheses() == hypotheses("out/scored-adapted/test.hyp")


SYSTEMS = ["phrase", "hiero", "btg", "forest", "tree", "combined"]


def test_every_system_learns_to_reorder_and_takes_weights_and_a_domain(bitextd, pairs):
    # Weights and contexts show only where a word has more than one translation.
    varied = [
        (zh, en if n % 5 else en.replace("bought", "purchased")) for n, (zh, en) in enumerate(pairs[40:])
    ]
    clean(bitextd, varied, "scored.jsonl")
    # The last line is longer than a part, so it is cut at its stops.
    rows = [
        *pairs[20:30],
        ("", ""),
        ("".join(zh for zh, _ in pairs[28:40]), " ".join(en for _, en in pairs[28:40])),
    ]
    write("test.tsv", rows)
    call = f"probe --from scored.jsonl:kept,adapted --domain food.txt --top 80 {SETS}"
    done = bitextd(f"{call} --system {','.join(SYSTEMS)} --save --threads 3")
    results = report()["variants"]
    assert [(one["name"], one["system"]) for one in results] == [
        (name, system) for name in ("scored-kept", "scored-adapted") for system in SYSTEMS
    ]
    for result in results:
        found = hypotheses(f"out/{result['name']}/{result['system']}/test.hyp")
        bleu = sacrebleu.corpus_bleu(found, [[reference for _, reference in rows]], lowercase=True).score
        assert result["bleu"] == pytest.approx(bleu) and bleu > 85 and found[10] == "", result["system"]
    assert hypotheses() == hypotheses("out/scored-adapted/combined/test.hyp")
    assert list(results[-1]["runs"][0]["weights"]) == SYSTEMS[:4]

    def features_in_use(variant, system):
        values = " ".join(
            line.split("|||")[2] for line in hypotheses(f"out/{variant}/{system}/test.kbest")
        ).split()
        return {
            name for name, value in zip(values[::2], values[1::2], strict=True) if abs(float(value)) > 1e-4
        }

    for system in SYSTEMS[:-1]:
        gained = features_in_use("scored-adapted", system) - features_in_use("scored-kept", system)
        assert {"direct_weighted=", "previous_word=", "next_tag=", "domain_language="} <= gained, system

    # A result is compared with the earlier systems of its variant, and with its own system in the other.
    assert len(report()["comparisons"]) == 2 * 15 + 6
    assert "Gains over scored-kept, under the same system" in done.stdout

    bitextd(f"probe --from scored.jsonl:kept --system combined {SETS} --threads 1")
    assert report()["variants"] == [results[5]]


def test_a_source_that_falls_into_thousands_of_words_is_translated_to_its_end(bitextd, pairs):
    # Each of these unknown tokens is cut into four words.
    write("test.tsv", [*pairs[20:30], (" ".join(["莫名其妙"] * 1900) + " Ann", "Ann")])
    bitextd(f"probe --from scored.jsonl --system hiero,btg {SETS} --save")
    assert all("ann" in hypotheses(f"out/{system}/test.hyp")[-1] for system in ("hiero", "btg"))


def test_a_source_language_with_no_parser_has_no_forest(bitextd, pairs):
    # Basque has no parser. The probe does not mind that these pairs only claim to be in it.
    rows = [(" ".join(f"{word[::-1]}ko" for word in english[:-1].split()), english) for _, english in pairs]
    write("dev.tsv", rows[:20])
    write("test.tsv", rows[20:40])
    clean(bitextd, rows[40:], "basque.jsonl", "--src-lang eu --tgt-lang en")
    refusal = bitextd(f"probe --from basque.jsonl:all --system hiero,forest {SETS}", 2).stderr
    assert "--system forest needs a parser for the source language, and eu has none" in refusal
    assert "linking" not in refusal
    done = bitextd(f"probe --from basque.jsonl:all --system combined {SETS}")
    assert "eu has no parser, so the combination leaves out forest" in done.stderr
    assert list(report()["variants"][0]["runs"][0]["weights"]) == SYSTEMS[:3]


def test_a_saved_language_model_translates_as_the_trained_one_did(bitextd, pairs):
    bitextd(f"probe --from scored.jsonl {SETS} --save")
    trained, best = hypotheses(), Path("out/test.kbest").read_text("utf-8").split(" ||| ")
    assert best[0] == "0" and best[1].replace(" .", ".") == trained[0]
    Path("lm.gz").write_bytes(gzip.compress(Path("out/lm.arpa").read_bytes()))
    bitextd(f"probe --from scored.jsonl {SETS} --lm lm.gz")
    assert hypotheses() == trained


def test_the_chart_decoders_take_a_given_language_model_beside_the_domains(bitextd, pairs):
    call = f"probe --from scored.jsonl --domain food.txt --top 80 --system hiero,btg,forest {SETS}"
    bitextd(f"{call} --save")
    trained = report()["variants"]
    Path("out/lm.arpa").rename("lm.arpa")
    bitextd(f"{call} --lm lm.arpa")
    assert [one["bleu"] for one in report()["variants"]] == pytest.approx([one["bleu"] for one in trained])


def test_test_sentences_in_the_corpus_are_left_out_with_a_note(bitextd, pairs):
    clean(bitextd, pairs[33:], "leaky.jsonl")
    done = bitextd(f"probe --from leaky.jsonl:all {SETS}")
    assert "are in the training data, leaky.jsonl: 7 pairs left out" in done.stderr
    assert report()["variants"][0]["pairs"] == len(pairs) - 40


def test_a_test_sentence_beside_another_sentence_is_left_out_too(bitextd, pairs):
    (source, reference), (other_source, other_target) = pairs[20], pairs[40]
    clean(bitextd, [(source + other_source, f"{reference} {other_target}"), *pairs[40:]], "leaky.jsonl")
    assert "leaky.jsonl: 1 pair left out" in bitextd(f"probe --from leaky.jsonl:all {SETS}").stderr


def test_input_that_cannot_serve_gets_a_message_that_names_it(bitextd, pairs):
    lines = Path("scored.jsonl").read_text("utf-8").splitlines(keepends=True)
    Path("tiny.jsonl").write_text("".join(lines[:5]), "utf-8")
    Path("mixed.jsonl").write_text("".join(lines) + lines[0].replace('"zh"', '"ja"', 1), "utf-8")
    Path("empty").touch()
    write("english.txt", [row[1:] for row in pairs])
    write("english.tsv", [(target, target) for _, target in pairs])
    Path("other.arpa").write_text("\\data\\\nngram 1=1\n\\1-grams:\n-1 Haus\n\\end\\\n")
    wrong_language = "english.txt is in the wrong language: it must be in zh, and seems to be in en"
    for call, status, message in [
        (f"probe --from empty {SETS}", 1, "empty has no pairs"),
        (f"probe --from tiny.jsonl {SETS}", 1, "too small: tiny.jsonl has 5 pairs"),
        (f"probe --from scored.jsonl:adapted {SETS}", 2, "needs --domain"),
        (f"probe --from scored.jsonl:best {SETS}", 2, "all, kept, weighted and adapted"),
        (f"probe --from scored.jsonl --system moses {SETS}", 2, "phrase, hiero, btg, forest, tree, combined"),
        (f"probe --from scored.jsonl --system btg,btg {SETS}", 2, "lists btg twice"),
        (f"probe --from scored.jsonl --domain english.txt {SETS}", 1, wrong_language),
        (
            "probe --from scored.jsonl --dev food.txt --test test.tsv --out out",
            1,
            "food.txt:1: there is no tab",
        ),
        ("probe --from scored.jsonl --dev empty --test test.tsv --out out", 1, "empty has no sentence pairs"),
        (
            "probe --from scored.jsonl --dev dev.tsv --test english.tsv --out out",
            1,
            "it needs zh, a tab, and en",
        ),
        (f"probe --from scored.jsonl --lm other.arpa {SETS}", 1, "--lm lacks most of the corpus's words"),
        ("phrase-table --from empty", 1, "empty has no pairs"),
        ("phrase-table --from mixed.jsonl", 2, "zh-en and ja-en pairs; choose with --lang-pair"),
        ("phrase-table --from scored.jsonl --domain english.txt", 1, wrong_language),
        ("phrase-table --from scored.jsonl -o scored.jsonl", 2, "is also the input"),
        ("export --from scored.jsonl --to tsv --out set --domain english.txt --top 5", 1, wrong_language),
        ("export --from scored.jsonl --to tsv --out set --domain food.txt", 2, "needs --top"),
    ]:
        assert message in bitextd(call, status).stderr, call


def test_a_phrase_table_is_the_same_from_explained_records_and_mirrors_its_reverse(bitextd, pairs):
    def scores(call):
        rows = [line.split(" ||| ") for line in bitextd(f"phrase-table {call}").stdout.splitlines()]
        return {(row[0], row[1]): [float(score) for score in row[2].split()] for row in rows}

    clean(bitextd, pairs[40:], "explained.jsonl", "--src-lang zh --tgt-lang en --explain")
    table = scores("--from scored.jsonl")
    assert table == scores("--from explained.jsonl") and table["苹果", "apples"][2] > 0.5
    for (target, source), row in scores("--from explained.jsonl --lang-pair en-zh").items():
        assert [row[n] for n in (2, 3, 0, 1, 5, 4)] == pytest.approx(table[source, target], rel=1e-4)
    adapted = scores("--from scored.jsonl --domain food.txt --top 50")
    assert {pair: row[:6] for pair, row in adapted.items()} == table
    assert {len(row) for row in adapted.values()} == {10}


def test_a_language_pair_with_no_lexicon_learns_one_to_link_its_words(bitextd, pairs):
    bitextd(f"probe --from scored.jsonl --set lexicon.builtin=false {SETS}")
    assert report()["bleu"] > 50
    done = bitextd("phrase-table --from scored.jsonl --set lexicon.builtin=false")
    assert "learning a zh-en lexicon" in done.stderr and "\n苹果 ||| apples ||| " in done.stdout


def test_export_and_the_domains_field_both_pick_the_domains_pairs(bitextd, pairs):
    def is_food(source):
        return any(word in source for word in FOOD)

    bitextd("export --from scored.jsonl --to tsv --out set --domain food.txt --top 60")
    exported = hypotheses("set/train.zh-en.tsv")
    assert len(exported) == 60 and all(map(is_food, exported))
    records = bitextd.lines("clean pairs.tsv --src-lang zh --tgt-lang en --set domain.texts=food.txt")
    records.sort(key=lambda record: -record["domains"]["food"])
    assert all(is_food(record["src"]) for record in records[:60])
