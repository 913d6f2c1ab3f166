"""The examples, and the filter in the real OpusFilter."""

import json
import runpy
from pathlib import Path

import bitextd
import datasets
import pytest
from bitextd.opusfilter import BitextdFilter
from opusfilter import ConfigurationError
from opusfilter.opusfilter import OpusFilter
from opusfilter.util import yaml

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def test_the_example_for_pandas():
    table = runpy.run_path(EXAMPLES / "with_pandas.py")["table"]
    assert list(table["verdict"]) == ["keep", "drop", "invalid"]


def test_the_example_for_datasets():
    kept = runpy.run_path(EXAMPLES / "with_datasets.py")["kept"]
    assert [row["translation"]["en"] for row in kept] == ["The train leaves at eight o'clock."]


def test_datasets_maps_in_several_processes(mixed):
    scorer = bitextd.Scorer()
    expected = [record["score"] for record in scorer.score(*mixed, "de", "en")]

    def judge(batch):
        return {"score": [record["score"] for record in scorer.score(batch["de"], batch["en"], "de", "en")]}

    corpus = datasets.Dataset.from_dict({"de": mixed[0], "en": mixed[1]})
    assert list(corpus.map(judge, batched=True, batch_size=10, num_proc=2)["score"]) == expected


@pytest.mark.parametrize("jobs", [1, 2])
def test_opusfilter_loads_the_filter_from_its_yaml_to_filter_and_to_score(mixed, jobs):
    for lang, sentences in zip(["de", "en"], mixed, strict=True):
        Path(f"corpus.{lang}").write_text("".join(f"{line}\n" for line in sentences), encoding="utf-8")
    config = yaml.load((EXAMPLES / "opusfilter.yaml").read_text())
    step = config["steps"][0]["parameters"]
    config["common"] = {"output_directory": ".", "default_n_jobs": jobs}
    config["steps"] += [
        {"type": "filter", "parameters": {**step, "outputs": ["bad.de", "bad.en"], "filterfalse": True}},
        {
            "type": "score",
            "parameters": {"inputs": step["inputs"], "filters": step["filters"], "output": "s"},
        },
    ]
    OpusFilter(config).execute_steps()

    records = bitextd.Scorer({"filter.min_score": 0.5}).score(*mixed, "de", "en")
    for name, verdict in [("kept.en", "keep"), ("bad.en", "drop")]:
        expected = [
            line for line, record in zip(mixed[1], records, strict=True) if record["verdict"] == verdict
        ]
        assert Path(name).read_text(encoding="utf-8").splitlines() == expected and len(expected) >= 20
    scores = [json.loads(line)["BitextdFilter"] for line in Path("s").read_text().splitlines()]
    assert scores[:20] == [record["score"] for record in records[:20]] and len(scores) == len(records)


def test_the_default_threshold_is_that_of_the_language_pair():
    settings = {"filter.min_score": 0.6, "filter.min_score_by_pair": {"de-en": 0.2}}
    assert BitextdFilter(["eng", "de"], settings=settings).threshold == 0.2
    assert BitextdFilter(["fr", "en"], settings=settings).threshold == 0.6


def test_a_pair_that_is_dropped_for_another_reason_than_its_score_is_not_accepted(good):
    Path("dev.txt").write_text(good[1][0])
    pairs = list(zip(*good, strict=True))[:2]
    bitextd_filter = BitextdFilter(["de", "en"], settings={"filter.test_sets": "dev.txt"})
    assert list(bitextd_filter.filterfalse(pairs)) == pairs[:1]


@pytest.mark.parametrize(
    "options", [{}, {"languages": ["de", "xx"]}, {"languages": ["de", "en"], "threads": 0}]
)
def test_a_wrong_configuration_is_opusfilters_own_error(options):
    with pytest.raises(ConfigurationError):
        BitextdFilter(**options)
