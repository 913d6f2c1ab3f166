"""A German-English corpus of short sentences, with the kinds of noise that a crawl has added to it.

No shipped model has seen any of its text, so the filter knows the test set no better than a user's.
"""

from __future__ import annotations

import gzip
import json
import random
import re
import subprocess
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

Pair = tuple[str, str]
Record = dict[str, Any]

CORPORA = ["libreoffice-ui", "libreoffice-help", "wesnoth"]
CRAWLS = ["paracrawl-de-en.tsv.gz", "debian-install-de-en.jsonl.gz"]
MAX_WORDS = 16
# The text is dealt out in runs of consecutive lines, since neighbours are often alike.
RUN_LENGTH = 25
PART_OF_RUN = ["test", "dev", *["sound"] * 10, *["material"] * 4]
NOISE_SIZES = {"look-alike": 8000, "machine": 6000, "copy": 4000, "language": 3000}
SITES = 200
# Machine translation comes from this many of the sites, and is nine tenths of what they hold.
MACHINE_SITES = 20
# These templates are model-written. Each is filled with two names in a thousand ways.
TEMPLATES = [
    ("Günstige Flüge von {} nach {} jetzt buchen", "Book cheap flights from {} to {} now"),
    ("Die besten Hotels in {} in der Nähe von {}", "The best hotels in {} near {}"),
    ("Entfernung und Fahrzeit zwischen {} und {}", "Distance and driving time between {} and {}"),
]
NAME_STARTS = ["Alten", "Bran", "Dorn", "Falken", "Hohen", "Linden", "Mar", "Rosen"]
NAMES = [start + end for start in NAME_STARTS for end in ("au", "burg", "feld", "heim", "stadt")]


def read_pairs(path: Path) -> list[Pair]:
    text = path.read_bytes()
    lines = (gzip.decompress(text) if path.suffix == ".gz" else text).decode().removesuffix("\n").split("\n")
    return [line.partition("\t")[::2] for line in lines]


def write_lines(path: Path, lines: Iterable[str]) -> None:
    partial = path.with_suffix(".partial")
    partial.write_text("".join(line + "\n" for line in lines), encoding="utf-8")
    partial.rename(path)


def write_pairs(path: Path, pairs: Iterable[Pair]) -> None:
    write_lines(path, map("\t".join, pairs))


def is_short(pair: Pair) -> bool:
    return all(0 < len(side.split()) <= MAX_WORDS for side in pair)


def words_of(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", text.lower()))


def deal_parts(data: Path) -> dict[str, list[Pair]]:
    """No pair to train on shares a side with one that is held out, up to case and punctuation."""
    parts = defaultdict(list)
    for name in CORPORA:
        for number, pair in enumerate(filter(is_short, read_pairs(data / f"parallel/de-en/{name}.tsv.gz"))):
            parts[PART_OF_RUN[number // RUN_LENGTH % len(PART_OF_RUN)]].append(pair)
    held_out = {words_of(side) for pair in parts["test"] + parts["dev"] for side in pair}
    for name in "sound", "material":
        parts[name] = [pair for pair in parts[name] if held_out.isdisjoint(map(words_of, pair))]
    return parts


def look_alikes(material: list[Pair], dice: random.Random) -> list[Pair]:
    """A miner's mistake shares words with the right target. An aligner's is a neighbour of its length."""
    holders = defaultdict(list)
    for number, (_, target) in enumerate(material):
        for word in sorted(set(words_of(target))):
            holders[word].append(number)
    pairs = []
    for count, number in enumerate(dice.sample(range(len(material)), NOISE_SIZES["look-alike"])):
        source, target = material[number]
        likeness: Counter[int] = Counter()
        if count % 2:
            for word in words_of(target):
                likeness.update(holders[word] if len(holders[word]) < 200 else [])
        neighbours = [(number + step) % len(material) for step in range(-5, 6)]
        neighbours.sort(key=lambda other: abs(len(material[other][1]) - len(target)))
        others = [material[other][1] for other in [*dict(likeness.most_common(5)), *neighbours]]
        pairs.append((source, next(other for other in others if words_of(other) != words_of(target))))
    return pairs


def machine_translations(bitextd: str, data: Path, work: Path, pairs: list[Pair]) -> list[Pair]:
    """The phrase-based translator learns from other fields, as a general system on the web has."""
    folder = work / "translator"
    folder.mkdir(exist_ok=True)
    general = [
        *read_pairs(data / "parallel/de-en/tatoeba.tsv.gz")[::6],
        *read_pairs(data / "parallel/de-en/wmt-news.tsv.gz")[::2],
        *read_pairs(data / "parallel/de-en/godot-editor.tsv.gz"),
    ]
    write_pairs(folder / "general.tsv", general)
    write_pairs(folder / "dev.tsv", list(filter(is_short, general))[::100])
    write_pairs(folder / "test.tsv", pairs)
    if not (folder / "test.hyp").exists():
        clean = ["clean", "general.tsv", "--src-lang=de", "--tgt-lang=en", "-o", "scored.jsonl"]
        probe = ["probe", "--from=scored.jsonl:kept", "--dev=dev.tsv", "--test=test.tsv", "--out=."]
        for arguments in clean, probe:
            subprocess.run([bitextd, *arguments], cwd=folder, check=True)

    # Its output is in lower case, which would give it away.
    spellings = Counter(word for _, target in general for word in re.findall(r"\w+", target)[1:])
    usual_spelling = {word.lower(): word for word, _ in reversed(spellings.most_common())}

    def with_case(source: str, translation: str) -> str:
        spelling = {word.lower(): word for word in re.findall(r"\w+", source)} | usual_spelling
        cased = re.sub(r"\w+", lambda word: spelling.get(word[0], word[0]), translation)
        return cased[:1].upper() + cased[1:] if source[0].isupper() else cased

    translations = (folder / "test.hyp").read_text(encoding="utf-8").removesuffix("\n").split("\n")
    return [(source, with_case(source, text)) for (source, _), text in zip(pairs, translations, strict=True)]


def wrong_languages(data: Path, material: list[Pair], dice: random.Random) -> list[Pair]:
    """The French version of a sentence stands in for one of its sides."""
    tables = (read_pairs(data / f"parallel/fr-en/{name}.tsv.gz") for name in CORPORA)
    french = {target: source for table in tables for source, target in table}
    chosen = dice.sample([pair for pair in material if pair[1] in french], NOISE_SIZES["language"])
    return [dice.choice([(french[target], target), (source, french[target])]) for source, target in chosen]


def templates(dice: random.Random) -> list[Pair]:
    fillings = [(first, second) for first in NAMES for second in NAMES if first != second]
    return [
        (source.format(*names), target.format(*names))
        for source, target in TEMPLATES
        for names in dice.sample(fillings, 1000)
    ]


def real_crawl(bitextd: str, data: Path) -> list[Pair]:
    """All that the aligner pairs, whatever the filter makes of it."""
    command = [
        bitextd,
        "clean",
        "--src-lang=de",
        "--tgt-lang=en",
        *(str(data / "crawl" / name) for name in CRAWLS),
    ]
    records = map(json.loads, subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines())
    return [(record.get("src") or "", record.get("tgt") or "") for record in records]


def site_of(kind: str, dice: random.Random) -> int:
    is_on_machine_site = kind == "machine" or (kind == "sound" and dice.random() < 0.02)
    return dice.randrange(MACHINE_SITES) if is_on_machine_site else dice.randrange(MACHINE_SITES, SITES)


def write_corpus(bitextd: str, data: Path, work: Path) -> None:
    """Writes dev.tsv, test.tsv and corpus.jsonl, in which a record's `meta` says what kind of pair it is."""
    dice = random.Random(1)
    parts = deal_parts(data)
    material = parts["material"]
    to_translate = dice.sample(material, NOISE_SIZES["machine"])
    pairs_by_kind = {
        "sound": parts["sound"],
        "crawl": real_crawl(bitextd, data),
        "look-alike": look_alikes(material, dice),
        "machine": machine_translations(bitextd, data, work, to_translate),
        "copy": [(side, side) for side in map(dice.choice, dice.sample(material, NOISE_SIZES["copy"]))],
        "language": wrong_languages(data, material, dice),
        "template": templates(dice),
    }
    records: list[Record] = []
    for kind, pairs in pairs_by_kind.items():
        for source, target in filter(is_short, pairs):
            url = f"https://site{site_of(kind, dice)}.example/"
            languages = {"src_lang": "de", "tgt_lang": "en"}
            records.append(languages | {"src": source, "tgt": target, "src_url": url, "meta": kind})
    dice.shuffle(records)
    for name in "dev", "test":
        write_pairs(work / f"{name}.tsv", parts[name])
    write_lines(work / "corpus.jsonl", map(json.dumps, records))
