"""`machine` and `quality`, from `clean` to `export` and `report`; and the caps, on scored text."""

import itertools
import json
import re
from pathlib import Path

import pytest

CLEAN = "clean --format jsonl --src-lang de --tgt-lang en"
TOWNS = [
    "Berlin",
    "Paris",
    "London",
    "Madrid",
    "Oslo",
    "Dublin",
    "Hamburg",
    "Bremen",
    "Dresden",
    "Leipzig",
    "Amsterdam",
    "Barcelona",
    "Budapest",
    "Stockholm",
    "Helsinki",
    "Riga",
    "Porto",
    "Lyon",
    "Boston",
    "Chicago",
]
FLUENT = [
    ("Der Antrag ist bis Ende des Monats einzureichen.", "Applications are due by the end of the month."),
    ("Das Museum bleibt wegen Bauarbeiten geschlossen.", "The museum remains closed for building work."),
    ("Der Ausschuss hat den Bericht gestern angenommen.", "The committee adopted the report yesterday."),
]
CLUMSY = [
    ("Spielen kostenlos online Spiel Auto Parkplatz", "Play free online game car parking"),
    (
        "Download frei Video Konverter für mac , beste Preis",
        "Download free video converter for mac, best price",
    ),
    ("china Fabrik heißer Verkauf führte Licht Lieferant", "china factory hot sale led light supplier"),
]
PLAIN = ("Das Zimmer hat einen Balkon.", "The room has a balcony.")


def records(pairs, host=None):
    urls = {"src_url": f"https://{host}/de"} if host else {}
    return "".join(json.dumps({"src": src, "tgt": tgt} | urls) + "\n" for src, tgt in pairs)


def exported(bitextd, arguments, field="machine"):
    bitextd(f"export --to jsonl --out set {arguments}")
    (path,) = Path("set").glob("*.jsonl")
    return {row["translation"]["en"]: row[field] for row in map(json.loads, path.read_text().splitlines())}


def test_a_pair_is_judged_with_the_later_pairs_of_its_site_and_without_a_url_alone(bitextd):
    def plain(text):
        return bitextd.lines(CLEAN, input=text)[0]

    alone = plain(records([PLAIN]) + records(CLUMSY))
    among_fluent, among_clumsy = (
        plain(records([PLAIN], "www.a.example") + records(others, "de.a.example"))
        for others in [FLUENT, CLUMSY]
    )
    assert among_fluent["machine"] < among_clumsy["machine"] > alone["machine"] == alone["machine_alone"]
    assert among_clumsy["machine_alone"] == alone["machine"]
    assert among_clumsy["quality"] < among_fluent["quality"] <= alone["score"]


def test_a_pair_that_a_rule_drops_has_no_machine_and_no_quality_to_speak_of(bitextd):
    (pair,) = bitextd.lines(CLEAN, input=records([("The same words here.",) * 2], "a.example"))
    assert (pair["reasons"][0], pair["machine"], pair["quality"]) == ("untranslated", None, 0)


def test_files_that_are_exported_together_pool_their_sites_as_one_run_does(bitextd):
    parts = {"may": records([PLAIN], "a.example"), "june": records(CLUMSY, "a.example")}
    for name, text in (parts | {"all": "".join(parts.values())}).items():
        bitextd(f"{CLEAN} -o {name}.jsonl", input=text)
    whole = exported(bitextd, "--from all.jsonl")
    assert exported(bitextd, "--from may.jsonl june.jsonl") == whole
    assert exported(bitextd, "--from may.jsonl")[PLAIN[1]] < whole[PLAIN[1]]


def test_the_report_gives_each_site_its_share_of_machine_translation_and_its_pairs(bitextd):
    scored = bitextd(
        CLEAN, input=records(FLUENT, "office.example") + records(CLUMSY, "de.games.example")
    ).stdout
    rows = re.findall(r'id="site-list-.*?</details>', bitextd("report --from -", input=scored).stdout, re.S)
    by_site = {re.search("<bdi>(.*?)</bdi>", row)[1]: row for row in rows}
    games, office = by_site["de.games.example"], by_site["office.example"]
    shares = [float(re.search(r"<b>([\d.]+)%</b> <small>Machine", row)[1]) for row in (games, office)]
    assert shares[0] > 2 * shares[1]
    assert CLUMSY[0][1] in games and CLUMSY[0][1] not in office


@pytest.mark.parametrize(
    ("selection", "chosen"),
    [
        ("--top 1", ["Literal"]),
        ("--top 2 --rank-by quality", ["Free", "Old"]),
        ("--min-quality 0.7", ["Free", "Old"]),
        ("--best-per-source 1", ["Literal", "Old"]),
        ("--best-per-source 1 --rank-by quality", ["Free", "Old"]),
        ("--best-per-source 1 --lang-pair en-de", ["Literal", "Free", "Old"]),
    ],
)
def test_an_export_selects_by_quality_and_takes_an_old_record_for_typical(bitextd, selection, chosen):
    template = bitextd.lines(CLEAN, input=records([PLAIN]))[0]
    old = {
        name: value for name, value in template.items() if name not in {"machine", "quality", "machine_alone"}
    }
    rows = [
        template | {"src": "Satz.", "tgt": "Literal", "score": 0.99, "machine": 0.8, "quality": 0.2},
        template | {"src": "SATZ", "tgt": "Free", "score": 0.9, "machine": 0.1, "quality": 0.8},
        old | {"src": "Alt", "tgt": "Old", "score": 0.98},
    ]
    Path("a.jsonl").write_text(
        "".join(json.dumps(row | {"id": f"{n:032}"}) + "\n" for n, row in enumerate(rows))
    )
    machines = exported(bitextd, f"--from a.jsonl {selection}")
    assert list(machines) == chosen
    assert machines.get("Old", 0.2) == 0.2


def test_a_template_of_twenty_towns_is_capped_unless_dedupe_is_off(bitextd):
    routes = itertools.permutations(TOWNS, 2)
    text = records((f"Günstige Flüge von {a} nach {b}", f"Cheap flights from {a} to {b}") for a, b in routes)
    reasons = [pair["reasons"] for pair in bitextd.lines(CLEAN, input=text)]
    assert (reasons.count([]), reasons.count(["template"])) == (20, 360)
    assert all(
        not pair["reasons"] for pair in bitextd.lines(f"{CLEAN} --set dedupe.enabled=false", input=text)
    )


def test_a_model_is_trained_on_judged_pairs_and_used_from_the_models_folder(bitextd):
    # These judges have the opposite taste.
    judged = [
        {"src": src, "tgt": tgt, "meta": {"machine": (src, tgt) in FLUENT}} for src, tgt in FLUENT + CLUMSY
    ]
    bitextd(f"{CLEAN} --explain -o explained.jsonl", input="\n".join(map(json.dumps, judged)))
    Path("models").mkdir()
    bitextd("train machine explained.jsonl -o models/pairs.machine")
    fluent, clumsy = bitextd.lines(
        f"{CLEAN} --set models.folder=models", input=records([FLUENT[0], CLUMSY[0]])
    )
    assert fluent["machine"] > clumsy["machine"]
    unjudged = bitextd(f"{CLEAN} --explain", input=records(FLUENT)).stdout
    assert '"meta"' in bitextd("train machine - -o x.machine", 1, input=unjudged).stderr


def test_a_pair_in_two_files_is_no_evidence_for_itself(bitextd):
    bitextd(f"{CLEAN} -o one.jsonl", input=records([PLAIN, *FLUENT], "a.example"))
    Path("two.jsonl").write_bytes(Path("one.jsonl").read_bytes())
    assert exported(bitextd, "--from one.jsonl two.jsonl") == exported(bitextd, "--from one.jsonl")


def test_a_threshold_under_that_of_one_language_pair_is_refused(bitextd):
    arguments = f"{CLEAN} --to jsonl --out set --set filter.min_score_by_pair.de-en=0.9 --min-score 0.5"
    assert "min_score_by_pair" in bitextd(arguments, status=2, input=records([PLAIN])).stderr


def test_flags_that_an_export_drops_are_not_said_to_be_ignored(bitextd):
    bitextd(f"{CLEAN} -o one.jsonl", input=records([PLAIN]))
    done = bitextd("export --from one.jsonl --to jsonl --out set --set filter.drop_flags=personal_data")
    assert "not applied" not in done.stderr
