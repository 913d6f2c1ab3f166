"""A wrong call raises an exception. A bad row costs that row alone."""

import doctest

import bitextd
import numpy
import pandas
import pytest

scorer = bitextd.Scorer({"limits.record_bytes": 1000})


@pytest.mark.parametrize(
    ("error", "cause", "call"),
    [
        (TypeError, "src must be a list", lambda: scorer.score("Ja", "No", "de", "en")),
        (TypeError, "tgt must be a list", lambda: scorer.score(["Ja"], None, "de", "en")),
        (TypeError, "not set", lambda: scorer.score({"Ja"}, ["Yes"], "de", "en")),
        (TypeError, r"src\[1\] must be a str", lambda: scorer.score(["Ja", b"Ja"], ["a", "b"], "de", "en")),
        (TypeError, "src_lang", lambda: scorer.score(["Ja"], ["Yes"], None, "en")),
        (TypeError, "src_doc", lambda: scorer.align(7, "Yes.", "de", "en")),
        (TypeError, "must be a dict", lambda: scorer.score_records(["Ja"])),
        (TypeError, "must be a dict", lambda: bitextd.Scorer("filter.min_score=1")),
        (TypeError, "filter.min_score", lambda: bitextd.Scorer({"filter.min_score": object()})),
        (TypeError, "integer", lambda: bitextd.Scorer(threads=1.5)),
        (ValueError, "threads", lambda: bitextd.Scorer(threads=0)),
        (
            ValueError,
            "src has 2 sentences, and tgt has 1",
            lambda: scorer.score(["a", "b"], ["a"], "de", "en"),
        ),
        (ValueError, "tgt_lang", lambda: scorer.score([], [], "de", "xx")),
        (ValueError, "both de", lambda: scorer.align("Ja.", "Ja.", "de", "deu")),
    ],
)
def test_a_wrong_call_raises_the_usual_exception(error, cause, call):
    with pytest.raises(error, match=cause):
        call()


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (None, "bad_field"),
        (float("nan"), "bad_field"),
        (pandas.NA, "bad_field"),
        ("Halb \\\ud800", "bad_field"),
        ("lang " * 300, "over_limit"),
    ],
    ids=["None", "NaN", "NA", "surrogate", "long"],
)
def test_one_bad_row_gives_one_invalid_record(good, bad, reason):
    german, english = good
    expected = scorer.score(german, english, "de", "en")
    records = scorer.score(german[:4] + [bad] + german[5:], english, "de", "en")
    invalid = records.pop(4)
    assert (invalid["doc"], invalid["verdict"], invalid["reasons"]) == ("4", "invalid", [reason])
    assert records == expected[:4] + expected[5:]


def test_any_ordered_collection_will_do(good):
    german, english = good
    expected = scorer.score(german, english, "de", "en")
    for collect in [tuple, iter, numpy.array, lambda values: pandas.Series(values, index=range(20, 0, -1))]:
        assert scorer.score(collect(german), collect(english), "de", "en") == expected
    assert scorer.score([], [], "de", "en") == []


def test_positions_run_on_over_the_rounds_of_a_large_call():
    records = bitextd.Scorer(threads=1).score(["x" * 300_000] * 9, [""] * 9, "de", "en")
    assert [record["doc"] for record in records] == list("012345678")


def test_a_language_with_no_models_gets_a_warning():
    with pytest.warns(UserWarning, match=r"\bmt\b|Maltese"):
        bitextd.Scorer().score(["Il-qattus rieqed."], ["The cat is asleep."], "mt", "en")


def test_the_example_in_the_docstring_is_true():
    assert doctest.testmod(bitextd) == (0, 3)
