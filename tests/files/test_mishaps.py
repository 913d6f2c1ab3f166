"""Closed pipes, full disks, failures, kills and slips of the hand lose nothing, and hide nothing."""

import itertools
import os
import re
import resource
import shutil
import subprocess
import time
from pathlib import Path

import pytest

LANGS = "--src-lang de --tgt-lang en"
STORED_MODELS = Path(__file__).resolve().parents[1] / "judging/format-1"
SHIPPED_MODELS = Path(__file__).resolve().parents[2] / "models"

PEOPLE = {"Der Lehrer": "The teacher", "Mein Freund": "My friend", "Die Ärztin": "The doctor"}
VERBS = {"kauft": "buys", "findet": "finds", "verkauft": "sells", "sieht": "sees", "sucht": "seeks"}
COLOURS = {"rote": "red", "weiße": "white", "schwarze": "black", "grüne": "green", "alte": "old"}
THINGS = {"Äpfel": "apples", "Autos": "cars", "Bücher": "books", "Häuser": "houses", "Tische": "tables"}
PLACES = {"in der Stadt": "in the city", "im Dorf": "in the village", "am Fluss": "by the river"}


@pytest.fixture
def rows(bitextd):
    """many.tsv: over a thousand good pairs, whose output no pipe can hold, and one broken row."""
    parts = itertools.product(*(words.items() for words in (PEOPLE, VERBS, COLOURS, THINGS, PLACES)))
    rows = ["\t".join(" ".join(side) + "." for side in zip(*words, strict=True)) + "\n" for words in parts]
    rows[500:500] = ["a row with one column\n", rows[0]]
    Path("many.tsv").write_text("".join(rows), encoding="utf-8")
    return rows


def into_closed_pipe(bitextd, arguments):
    """The exit status and standard error of a command whose reader has already left."""
    read_end, write_end = os.pipe()
    os.close(read_end)
    process = bitextd.start(arguments, stdout=write_end, stderr=subprocess.PIPE, encoding="utf-8")
    os.close(write_end)
    errors = process.communicate(timeout=120)[1]
    return process.returncode, errors


def test_a_command_that_only_prints_ends_quietly_when_its_reader_leaves(bitextd, rows):
    bitextd(f"clean many.tsv {LANGS} -o scored.jsonl")
    Path("good.tsv").write_text("".join(rows[:400]), encoding="utf-8")
    commands = [f"clean many.tsv {LANGS}", f"link good.tsv {LANGS}", "report --from scored.jsonl"]
    for arguments in [*commands, "config", "completions bash"]:
        assert into_closed_pipe(bitextd, arguments) == (0, ""), arguments


def test_a_reader_that_leaves_skips_no_work_and_hides_no_failure(bitextd, rows):
    assert into_closed_pipe(bitextd, f"clean many.tsv {LANGS} -o - --to moses --out set")[0] == 0
    assert Path("set/manifest.json").exists()
    for arguments, cause in [(f"{LANGS} --strict", "--strict"), ("--format jsonl", "no valid record")]:
        status, errors = into_closed_pipe(bitextd, f"clean many.tsv {arguments}")
        assert status == 1 and cause in errors
    Path("bad.tsv").write_text("".join(rows[500:] * 3), encoding="utf-8")
    assert into_closed_pipe(bitextd, f"link bad.tsv {LANGS}")[0] == 1


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (f"clean many.tsv {LANGS} -o scored.jsonl", 0),
        ("clean absent.tsv", 1),
        ("clean --no-such-flag", 2),
        ("config --set no.such=1", 2),
        (f"link many.tsv {LANGS}", 1),
    ],
)
def test_a_full_standard_error_changes_no_exit_status(bitextd, rows, arguments, status):
    with open("/dev/full", "w") as full:
        environment = os.environ | {"BITEXTD__NO__SUCH": "this gives a warning"}
        assert (
            bitextd.start(arguments, stdout=subprocess.DEVNULL, stderr=full, env=environment).wait() == status
        )


def test_a_full_standard_output_is_a_failure(bitextd, rows):
    with open("/dev/full", "w") as full:
        for arguments in (f"clean many.tsv {LANGS}", "config", "completions bash"):
            assert bitextd.start(arguments, stdout=full, stderr=subprocess.DEVNULL).wait() == 1


@pytest.mark.parametrize(
    "arguments",
    ["-", "many.tsv --format jsonl", "many.tsv --strict", "many.tsv --to tsv --out set --lang-pair fr-en"],
)
def test_a_run_that_fails_leaves_the_earlier_output_as_it_was(bitextd, rows, arguments):
    Path("out.jsonl").write_text("earlier")
    assert "left as it was" in bitextd(f"clean {arguments} {LANGS} -o out.jsonl", 1).stderr
    assert Path("out.jsonl").read_text() == "earlier"
    assert sorted(os.listdir()) == ["many.tsv", "out.jsonl"]


def test_a_strict_run_that_has_nothing_to_replace_writes_its_lines(bitextd, rows):
    bitextd(f"clean many.tsv {LANGS} --strict -o out.jsonl", 1)
    assert len(Path("out.jsonl").read_bytes().splitlines()) == len(rows)


def test_a_file_keeps_its_permissions_and_a_kill_while_it_is_written_leaves_no_part(bitextd, rows):
    def die_at_a_large_file():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600))

    bitextd(f"clean many.tsv {LANGS} -o scored.jsonl")
    assert Path("scored.jsonl").stat().st_mode == Path("many.tsv").stat().st_mode
    Path("report.html").write_text("earlier")
    Path("report.html").chmod(0o600)
    bitextd("report --from scored.jsonl -o report.html", -25, preexec_fn=die_at_a_large_file)
    assert Path("report.html").read_text() == "earlier"
    assert sorted(os.listdir()) == ["many.tsv", "report.html", "scored.jsonl"]
    bitextd("report --from scored.jsonl -o report.html")
    assert Path("report.html").stat().st_mode & 0o777 == 0o600


def test_what_a_killed_run_has_printed_is_not_taken_for_whole(bitextd, rows):
    process = bitextd.start(f"clean many.tsv {LANGS}", stdout=subprocess.PIPE)
    printed = process.stdout.read(10_000)
    process.kill()
    process.wait()
    Path("cut.jsonl").write_bytes(printed + process.stdout.read())
    assert "cut short" in bitextd("export --from cut.jsonl --to moses --out set", 1).stderr


def recalled_batches(errors):
    found = re.search(r"(\d+) of (\d+) batches were taken", errors)
    return (int(found[1]), int(found[2])) if found else None


@pytest.mark.parametrize("options", ["--explain", "--set learn.enabled=true"])
def test_a_killed_run_resumes_and_gives_the_bytes_of_a_run_in_one_go(bitextd, rows, options):
    arguments = f"clean --format tsv {LANGS} {options}"
    expected = bitextd(arguments, input="".join(rows)).stdout
    arguments += " -o out.jsonl --checkpoint progress"
    process = bitextd.start(f"{arguments} --threads 1", stdin=subprocess.PIPE)
    process.stdin.write("".join(rows[:1000]).encode())
    process.stdin.flush()
    progress = Path("progress")
    while not (progress.exists() and progress.stat().st_size > 1000):
        assert process.poll() is None
        time.sleep(0.05)
    assert "another run" in bitextd(arguments, 1).stderr
    process.kill()
    process.wait()
    assert sorted(os.listdir()) == ["many.tsv", "progress"]

    with progress.open("ab") as file:
        file.write(b"an entry that was cut short by the loss of power")
    recalled, batches = recalled_batches(bitextd(f"{arguments} --threads 3", input="".join(rows)).stderr)
    assert 0 < recalled < batches
    assert Path("out.jsonl").read_text("utf-8") == expected
    assert sorted(os.listdir()) == ["many.tsv", "out.jsonl"]


def test_a_checkpoint_serves_only_the_input_and_the_settings_that_made_it(bitextd, rows):
    def resumed(options=""):
        shutil.copy("whole", "progress")
        done = bitextd(f"{arguments} {options} --checkpoint progress")
        assert done.stdout == bitextd(f"{arguments} {options}").stdout
        return recalled_batches(done.stderr)

    Path("test.txt").write_text("This is in no pair.")
    arguments = f"clean many.tsv {LANGS} --set learn.enabled=true --set filter.test_sets=test.txt"
    bitextd(f"{arguments} --strict --checkpoint whole", 1)
    recalled, batches = resumed()
    assert recalled == batches
    assert resumed("--set filter.min_score=0.9") is None
    # What is learnt from a late row bears on the score of every row.
    Path("many.tsv").write_text("".join(rows[:-1]), encoding="utf-8")
    assert 0 < resumed()[0] < batches / 2
    Path("test.txt").write_text(rows[3], encoding="utf-8")
    assert resumed() is None


def test_a_checkpoint_does_not_outlive_a_model_that_is_trained_anew(bitextd, rows):
    def train(words):
        Path("words.tsv").write_text(words, encoding="utf-8")
        bitextd("train languages words.tsv -o models/words.languages --set models.folder=models")

    Path("models").mkdir()
    Path("few.tsv").write_text("".join(rows[450:550]), encoding="utf-8")
    arguments = f"clean few.tsv {LANGS} --set models.folder=models"
    train("de\tlehrer\t0.001\nen\tteacher\t0.001\n")
    bitextd(f"{arguments} --strict --checkpoint progress", 1)
    train("en\tlehrer\t0.001\nde\tteacher\t0.001\n")
    resumed = bitextd(f"{arguments} --checkpoint progress")
    assert recalled_batches(resumed.stderr) is None
    assert resumed.stdout == bitextd(arguments).stdout


def test_no_output_replaces_a_model_of_any_kind_that_is_shipped(bitextd, rows):
    Path("models").mkdir()
    largest_first = sorted(SHIPPED_MODELS.glob("*.*"), key=lambda path: -path.stat().st_size)
    smallest_of_each_kind = {path.suffix: path for path in largest_first if path.suffix != ".md"}
    assert {".lexicon", ".order", ".machine"} <= smallest_of_each_kind.keys()
    for shipped in smallest_of_each_kind.values():
        model = shutil.copy(shipped, "models")
        refused = bitextd(f"clean many.tsv {LANGS} --set models.folder=models -o {model}", 2)
        assert "model in use" in refused.stderr
        os.remove(model)


def test_no_other_file_is_taken_for_a_checkpoint(bitextd, rows):
    Path("notes").write_text("mine")
    for name in ("notes", "many.tsv", "/dev/null", ".", "out -o ./out"):
        assert "--checkpoint" in bitextd(f"clean many.tsv {LANGS} --checkpoint {name}", 2).stderr
    assert Path("notes").read_text() == "mine"


@pytest.mark.parametrize(
    "command", [f"clean many.tsv {LANGS}", "report --from many.tsv", "phrase-table --from many.tsv"]
)
def test_no_output_replaces_a_file_of_the_settings(bitextd, rows, command):
    Path("models").mkdir()
    lexicon = next(STORED_MODELS.glob("*.lexicon"))
    model = shutil.copy(lexicon, "models")
    Path("test.txt").write_text("This is in no pair.")
    Path("field.txt").write_text("".join(rows[:20]), encoding="utf-8")
    Path("own.toml").write_text(
        'models.folder = "models"\nfilter.test_sets = ["test.txt"]\ndomain.texts = ["field.txt"]\n'
    )
    roles = {
        "own.toml": "--config",
        "test.txt": "test set",
        "field.txt": "domain.texts",
        model: "model in use",
    }
    for name, role in roles.items():
        before = Path(name).read_bytes()
        assert role in bitextd(f"{command} --config own.toml -o ./{name}", 2).stderr
        with open(name, "a") as appended:
            process = bitextd.start(
                f"{command} --config own.toml", stdout=appended, stderr=subprocess.DEVNULL
            )
        assert process.wait() == 2
        assert Path(name).read_bytes() == before


def test_a_set_replaces_no_test_set_and_only_training_replaces_a_model_in_use(bitextd, rows):
    bitextd(f"clean many.tsv {LANGS} -o scored.jsonl --to moses --out set --top 5")
    again = "export --from scored.jsonl --to moses --out set --set filter.test_sets=set/train.de-en.en"
    assert "test set" in bitextd(again, 2).stderr

    Path("models").mkdir()
    Path("good.tsv").write_text("".join(rows[:400]), encoding="utf-8")
    in_use = f"good.tsv {LANGS} --set models.folder=models"
    for _ in range(2):
        bitextd(f"train lexicon {in_use} -o models/de-en.lexicon")
    assert "in use" in bitextd(f"clean {in_use} --set learn.enabled=true --save-models models", 2).stderr
