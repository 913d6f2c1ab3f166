"""The Spark job, on real Apache Spark, gives what `bitextd clean` gives."""

import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.parquet
import pytest
from bitextd.spark import _job, _storage, main
from bitextd.spark._messages import JobError, UsageError
from bitextd.spark._output import write_records
from bitextd.spark._session import start_spark
from bitextd.spark._settings import checked_settings
from conftest import BINARY
from spark_corpus import TEST_SENTENCE, lines_of_corpus

PAIRS = 20_000
# These jobs are over before the JVM's second compiler would have paid for itself.
QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
PROPERTIES = {
    "spark.ui.enabled": "false",
    "spark.driver.extraJavaOptions": QUICK_JVM,
    "spark.executor.extraJavaOptions": QUICK_JVM,
    # Even a small file is then read in several splits.
    "spark.sql.files.maxPartitionBytes": "1m",
    "spark.sql.shuffle.partitions": "2",
}


def bitextd(*arguments, status=0):
    done = subprocess.run([BINARY, *arguments], capture_output=True, encoding="utf-8", timeout=900)
    assert done.returncode == status, done.stderr
    return done.stderr if status else [json.loads(line) for line in done.stdout.splitlines()]


def write_lines(path, lines):
    Path(path).write_bytes(b"".join(line + b"\n" for line in lines))


@pytest.fixture(scope="module")
def spark():
    session = start_spark("local[2]", PROPERTIES)
    yield session
    session.stop()


@pytest.fixture
def run(spark):
    def run_job(source, output="out", settings=(), **options):
        # The JVM stays in the folder in which it was started.
        paths = map(os.path.abspath, (source, output))
        _job.run_job(spark, _job.Job(*paths, checked_settings(None, settings), **options))
        return records_in(output)

    return run_job


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """A folder of input, a setting, and what `clean` makes of them."""
    folder = tmp_path_factory.mktemp("corpus") / "the crawl"
    folder.mkdir()
    lines = lines_of_corpus(PAIRS)
    (folder / "a.jsonl.gz").write_bytes(gzip.compress(b"\xef\xbb\xbf" + b"\r\n".join(lines[:3000])))
    write_lines(folder / "b.jsonl", lines[3000:])
    test_set = folder.parent / "test.txt"
    test_set.write_text(TEST_SENTENCE)
    setting = f"filter.test_sets={test_set}"
    return folder, setting, bitextd("clean", *sorted(folder.iterdir()), "--set", setting)


def records_in(folder):
    tables = map(pyarrow.parquet.read_table, sorted(Path(folder).glob("part-*.parquet")))
    return [row for table in tables for row in table.to_pylist(maps_as_pydicts="strict")]


def comparable(value):
    """A table has single precision, and null where a line has no field."""
    if isinstance(value, dict):
        return {name: comparable(item) for name, item in value.items() if item is not None}
    return float(np.float32(value)) if isinstance(value, float) else value


def assert_same_records(rows, expected):
    assert len(rows) == len(expected)
    for row, record in zip(rows, expected, strict=True):
        decoded = {name: json.loads(row[name] or "null") for name in ("meta", "settings")}
        assert comparable(row | decoded | {"weight": None}) == comparable(record | {"weight": None})
    assert weights_of(rows) == pytest.approx(weights_of(expected), rel=0.001)


def weights_of(records):
    return [record["weight"] for record in records if record.get("weight") is not None]


def test_twenty_thousand_pairs_with_repeats_get_the_records_and_weights_of_clean(run, corpus, capsys):
    folder, setting, expected = corpus
    rows = run(folder, settings=[setting], block_count=4)
    assert_same_records(rows, expected)

    # The corpus has asked every question, and some answers took more than one exchange between the blocks.
    reasons = Counter(reason for record in expected for reason in record["reasons"])
    assert min(reasons[name] for name in ("duplicate", "near_duplicate", "template", "rival")) > 50, reasons
    assert ["test_set", "near_duplicate"] in [record["reasons"] for record in expected]
    assert max(weights_of(rows)) > 1.5 * min(weights_of(rows))
    assert any(row["machine"] != row["machine_alone"] for row in rows)
    messages = capsys.readouterr().err
    assert "repeats, round 4" in messages
    assert "3 invalid records" in messages
    kept = sum(row["verdict"] == "keep" and "fr" in (row["src_lang"], row["tgt_lang"]) for row in rows)
    assert any(line.startswith("fr-en: ") and f" {kept:,} kept" in line for line in messages.splitlines())
    assert os.listdir() == ["out"]


def executors_of(job):
    """The executors that descend from this process, and no others on the machine."""
    listing = subprocess.run(["ps", "-Awwo", "pid=,ppid=,args="], capture_output=True, text=True, check=True)
    processes = [line.split(None, 2) for line in listing.stdout.splitlines()]
    family = [str(job.pid)]
    for member in family:
        family += [pid for pid, parent, *_ in processes if parent == member]
    return [int(row[0]) for row in processes if row[0] in family and "ExecutorBackend" in row[-1]]


def test_separate_executors_give_the_same_result_though_one_is_killed_during_the_walk(corpus):
    folder, setting, expected = corpus
    properties = PROPERTIES | {"spark.executor.memory": "512m", "spark.locality.wait": "0"}
    command = [sys.executable, "-m", "bitextd.spark", folder, "out", "--set", setting, "--blocks", "3"]
    command += ["--master", "local-cluster[2,1,512]"]
    # The job waits for both executors, however slowly they start.
    properties |= {
        "spark.cores.max": "2",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "600s",
    }
    command += [f"--conf={key}={value}" for key, value in properties.items()]
    messages = []
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as job:
        try:
            for line in job.stderr:
                messages.append(line)
                if line.startswith("weights, sweep 3:"):
                    executors = executors_of(job)
                    assert len(executors) == 2
                    os.kill(executors[0], signal.SIGKILL)
            job.wait()
        finally:
            job.terminate()
    assert job.returncode == 0, "".join(messages)
    assert "Lost executor" in "".join(messages)
    assert_same_records(records_in("out"), expected)


def test_parquet_is_read_and_the_quality_prior_and_explanations_are_those_of_clean(run):
    pairs = [json.loads(line) for line in lines_of_corpus(600) if b'"src_url"' in line and b'"src"' in line]
    columns = {name: [pair[name] for pair in pairs] for name in ("src_lang", "tgt_lang", "src", "src_url")}
    columns["tgt"] = [None, *(pair["tgt"].encode() for pair in pairs[1:])]
    columns["meta"] = [{"row": number} for number in range(len(pairs))]
    pyarrow.parquet.write_table(pyarrow.table(columns), "in[1].parquet", row_group_size=100)
    settings = ["graph.prior=quality", "output.explain=true", "filter.min_score=0.3"]
    expected = bitextd(
        "clean", os.path.abspath("in[1].parquet"), *(f"--set={setting}" for setting in settings)
    )
    assert_same_records(run("in[1].parquet", "out[1]", settings, block_count=2), expected)

    # The folder is a result like any other.
    write_lines("scored.jsonl", (json.dumps(record).encode() for record in expected))
    from_clean, from_spark = (exported("--from", result) for result in ("scored.jsonl", "out[1]"))
    assert [row | {"weight": 0} for row in from_spark] == [row | {"weight": 0} for row in from_clean]


def exported(*arguments):
    bitextd("export", *arguments, "--to", "jsonl", "--out", "set")
    files = sorted(Path("set").glob("*.jsonl"))
    return [json.loads(line) for file in files for line in file.read_text().splitlines()]


@pytest.mark.parametrize("form", ["parquet", "jsonl", "huggingface"])
def test_an_export_is_weighed_as_if_none_of_its_pairs_had_retired(run, form):
    write_lines("in.jsonl", lines_of_corpus(400))
    # Pairs that retire free their places, so the caps would keep others. Low damping takes few sweeps.
    settings = ["dedupe.max_per_template=0", "dedupe.max_per_sentence=0", "graph.damping=0.3"]
    clean = ["clean", "in.jsonl", *(f"--set={setting}" for setting in settings)]
    bitextd(*clean, "-o", "whole.jsonl")
    bitextd(*clean, "-o", "retired.jsonl", "--set=graph.max_pairs=20")
    bitextd("export", "--from", "retired.jsonl", "--to", form, "--out", "export", "--validation", "1")
    whole, retired = (weights_of(exported("--from", name)) for name in ("whole.jsonl", "retired.jsonl"))
    assert retired != pytest.approx(whole, rel=0.05)

    rows = run("export", settings=settings)
    assert {row["verdict"] for row in rows} == {"keep"}
    assert weights_of(exported("--from", "retired.jsonl", "--weights", "out")) == pytest.approx(
        whole, rel=0.001
    )


def write_weights(folder, ids, weights):
    os.mkdir(folder)
    table = pyarrow.table({"id": ids, "weight": pyarrow.array(weights, pyarrow.float32())})
    pyarrow.parquet.write_table(table, f"{folder}/part-00000.parquet")
    Path(folder, "_SUCCESS").touch()


def test_export_keeps_the_weights_that_the_folder_lacks_and_refuses_a_wrong_folder():
    write_lines("in.jsonl", lines_of_corpus(30))
    bitextd("clean", "in.jsonl", "-o", "scored.jsonl")
    first, *others = exported("--from", "scored.jsonl")
    write_weights("some", [first["id"], others[0]["id"], None], [7.5, None, None])
    assert exported("--from", "scored.jsonl", "--weights", "some") == [first | {"weight": 7.5}, *others]
    manifest = json.loads(Path("set/manifest.json").read_text())
    assert manifest["weights"] == {"folder": "some", "replaced": 1, "missing": len(others)}

    write_weights("foreign", ["0" * 32], [1])
    write_weights("negative", [first["id"]], [-1])
    shutil.copytree("some", "unfinished", ignore=shutil.ignore_patterns("_SUCCESS"))
    causes = {
        "foreign": "for none of these pairs",
        "negative": "part-00000.parquet:1: the weight is negative",
        "unfinished": "did not finish",
        "set": "no output of `python -m bitextd.spark`",
        "absent": "cannot open the folder absent",
    }
    for folder, cause in causes.items():
        export = ["export", "--from", "scored.jsonl", "--to", "moses", "--out", "refused"]
        assert cause in bitextd(*export, "--weights", folder, status=1)
    assert not Path("refused").exists()


def test_bad_rows_and_a_corpus_with_nothing_to_keep_still_give_their_records(run, capsys):
    write_lines("in.jsonl", [b'{"src": "\xff", "tgt": "a"}', b'{"src": "Tom", "tgt": "Tom"}', b"[1]"])
    rows = run("in.jsonl", default_langs=("is", "en"), block_count=4)
    assert [(Path(row["doc"]).name, row["verdict"]) for row in rows] == [
        ("in.jsonl:1", "invalid"),
        ("in.jsonl:2", "drop"),
        ("in.jsonl:3", "invalid"),
    ]
    assert "not UTF-8" in rows[0]["error"]
    assert "this job learns no lexicon, as `bitextd clean` would for is-en" in capsys.readouterr().err


def test_a_job_that_fails_after_its_files_are_written_leaves_nothing(run, monkeypatch):
    def fail(_spark, folder, _first_invalid):
        assert folder.exists() and not Path("out").exists()
        raise OSError("the disk is full")

    write_lines("in.jsonl", lines_of_corpus(10))
    monkeypatch.setattr(_job, "summary_of", fail)
    with pytest.raises(OSError, match="the disk is full"):
        run("in.jsonl", settings=["graph.damping=0"])
    assert os.listdir() == ["in.jsonl"]


def test_a_damaged_first_row_or_a_lone_carriage_return_costs_no_other_record(run, good):
    first, second, third, fourth = (
        json.dumps({"src_lang": "de", "tgt_lang": "en", "src": src, "tgt": tgt}).encode()
        for src, tgt in zip(good[0][:4], good[1][:4], strict=True)
    )
    os.mkdir("in")
    write_lines("in/a.jsonl", [b"\0" * 40, first.replace(b", ", b",\r", 1), second])
    Path("in/b.jsonl").write_bytes(third + b"\r" + fourth + b"\r")
    rows = run("in", settings=["graph.damping=0"])
    assert [(Path(row["doc"]).name, row["verdict"] == "invalid") for row in rows] == [
        ("a.jsonl:1", True),
        ("a.jsonl:2", False),
        ("a.jsonl:3", False),
        ("b.jsonl:1", False),
        ("b.jsonl:2", False),
    ]


def test_an_empty_folder_that_is_given_as_output_stays_and_gets_the_result(run):
    write_lines("in.jsonl", lines_of_corpus(10))
    # A job that was killed has left its folder.
    os.makedirs("large disk/.bitextd-partial/records")
    os.symlink("large disk", "out")
    rows = run("in.jsonl", settings=["graph.damping=0"])
    assert Path("out").is_symlink() and rows and rows == records_in("large disk")
    assert Path("out/_SUCCESS").exists() and not Path("out/.bitextd-partial").exists()


def test_a_result_that_cannot_be_moved_in_whole_is_taken_out_again(spark):
    os.mkdir("out")
    output = _storage.Location(spark, os.path.abspath("out"))
    with pytest.raises(JobError, match="cannot rename"), _storage.staged_output(spark, output) as folder:
        folder.make_folder()
        for name in ("_SUCCESS", "part-0.parquet"):
            Path(folder.whole_path(), name).touch()
        Path("out/_SUCCESS").write_text("of another job")
    assert os.listdir("out") == ["_SUCCESS"]


def test_a_job_whose_files_are_taken_away_as_it_writes_fails_and_leaves_nothing(run, monkeypatch):
    def write_and_lose_a_file(spark, records, folder):
        write_records(spark, records, folder)
        min(Path(folder.whole_path()).glob("part-*")).unlink()

    write_lines("in.jsonl", lines_of_corpus(10))
    monkeypatch.setattr(_job, "write_records", write_and_lose_a_file)
    with pytest.raises(JobError, match="records in place of"):
        run("in.jsonl", settings=["graph.damping=0", "dedupe.enabled=false"], block_count=2)
    assert os.listdir() == ["in.jsonl"]


def test_input_that_cannot_be_read_and_output_that_exists_are_refused_with_the_cause(run):
    write_lines("in.jsonl", lines_of_corpus(10))
    Path("wide.jsonl").write_text(Path("in.jsonl").read_text(), encoding="utf-16")
    Path("table.tsv").write_text("Hallo\tHello\n")
    bitextd("clean", "in.jsonl", "--to", "moses", "--out", "moses")
    for source, cause in {
        "wide.jsonl": "wide.jsonl is not JSON Lines in UTF-8",
        "table.tsv": "no valid record. .*table.tsv:1: not_json",
        "absent.jsonl": "cannot open .*absent.jsonl",
        "moses": "was exported --to moses",
    }.items():
        with pytest.raises(JobError, match=cause):
            run(source)
    with pytest.raises(UsageError, match="moses exists"):
        run("in.jsonl", "moses")
    assert sorted(os.listdir()) == ["in.jsonl", "moses", "table.tsv", "wide.jsonl"]


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--set=filter.min_scor=1", "there is no setting"),
        ("--set=learn.enabled=true", "learns no lexicon"),
        ("--set=filter.test_sets=absent.txt", "cannot read absent.txt"),
        ("--config=absent.toml", "cannot read absent.toml"),
        ("--src-lang=klingonish", "src_lang"),
        ("--blocks=0", "at least 1"),
    ],
)
def test_a_wrong_call_ends_with_status_2_before_spark_starts(option, cause, capsys, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    with pytest.raises(SystemExit) as ending:
        main(["in.jsonl", "out", option])
    assert ending.value.code == 2
    assert cause in capsys.readouterr().err


def test_the_daemons_file_of_settings_serves_the_job_and_set_beats_it():
    Path("all.toml").write_text(
        "kafka.'bootstrap.servers' = 'b'\n[graph]\ndamping = 0.5\nphrase_length = 2\n"
    )
    settings = json.loads(checked_settings("all.toml", ["graph.damping=0.6"]))
    assert settings == {"graph.damping": "0.6", "graph.phrase_length": "2"}
