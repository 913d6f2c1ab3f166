"""`combine`, on invented systems that each spoil some words of the references."""

import gzip
import random
from pathlib import Path

import pytest
import sacrebleu

SYSTEMS = "weak.en good.en fair.en --lang en"
TUNING_LINES = 60


def write(name, lines):
    Path(name).write_text("".join(line + "\n" for line in lines), "utf-8")


@pytest.fixture
def references(bitextd):
    dice = random.Random(1)

    def word():
        return "".join(dice.choices("abcdéfg", k=5))

    def sentence(words):
        return "{} {}, {} ({}) {} {} “{}” {} {}.".format(words[0].title(), *words[1:])

    rows = [[word() for _ in range(9)] for _ in range(120)]
    for name, noise in ("weak.en", 0.3), ("good.en", 0.1), ("fair.en", 0.15):
        write(name, [sentence([word() if dice.random() < noise else own for own in row]) for row in rows])
    lines = [sentence(row) for row in rows]
    write("ref.en", lines[:TUNING_LINES])
    return lines


@pytest.mark.parametrize("method", ["sentence", "ter", "ihmm", "cascade"])
@pytest.mark.parametrize("tuning", ["", "--tune ref.en"])
def test_each_method_beats_the_best_system(bitextd, references, method, tuning):
    def bleu(text):
        return sacrebleu.corpus_bleu(text.splitlines()[TUNING_LINES:], [references[TUNING_LINES:]]).score

    done = bitextd(f"combine {SYSTEMS} --method {method} {tuning}")
    assert len(done.stdout.splitlines()) == len(references)
    assert bleu(done.stdout) > bleu(Path("good.en").read_text("utf-8")) + 1
    assert ("Tuned on 60 lines" if tuning else "without --tune") in done.stderr


def test_the_output_is_the_same_however_the_files_are_saved_and_on_any_threads(bitextd, references):
    expected = bitextd(f"combine {SYSTEMS} --tune ref.en --threads 1").stdout
    weak, good, fair = (Path(f"{name}.en").read_text("utf-8") for name in ("weak", "good", "fair"))
    Path("weak.en").write_text(weak.rstrip("\n"), "utf-16", newline="\r\n")
    Path("good.gz").write_bytes(gzip.compress(good.encode("utf-8-sig")))
    done = bitextd("combine weak.en good.gz - --lang en --tune ref.en --threads 3", input=fair)
    assert done.stdout == expected


def test_files_of_unequal_length_are_refused_with_each_count(bitextd):
    for name, count in ("a", 3), ("b", 2), ("c", 3), ("ref", 4):
        write(name, ["Yes."] * count)
    done = bitextd("combine a b c --lang en", status=1)
    assert "a has 3, b has 2, c has 3" in done.stderr
    assert done.stdout == ""
    refusal = bitextd("combine a c --lang en --tune ref", status=1).stderr
    assert "ref has 4 lines, and each system has only 3 lines" in refusal
    write("ref", ["", " "])
    assert "ref has no line to tune on" in bitextd("combine a c --lang en --tune ref", status=1).stderr
    assert "standard input" in bitextd("combine - - --lang en", status=2).stderr


def test_an_empty_line_votes_and_an_unreadable_one_is_reported_and_does_not(bitextd):
    write("a", ["", "", "x" * 5000, "好的。"])
    write("b", ["", "谢谢你。", "x" * 5000, "好的。"])
    write("c", ["你好。", "谢谢你。", "明天见。", "好。"])
    done = bitextd("combine a b c --lang zh --set limits.record_bytes=4096", status=1)
    assert done.stdout == "\n谢谢你。\n明天见。\n好的。\n"
    assert "b:3: the line is longer than limits.record_bytes" in done.stderr


def test_the_help_says_which_method_is_for_text_that_people_will_read(bitextd):
    advice = "can break grammar, so take `--method sentence` for text that people will read"
    assert advice in " ".join(bitextd("combine --help").stdout.split())
